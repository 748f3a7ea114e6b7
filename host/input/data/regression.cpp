// From a table and a formula to a regression.
#include "input/data/regression.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "carom/error.hpp"
#include "input/data/design.hpp"
#include "input/data/file_source.hpp"
#include "input/data/memory_source.hpp"
#include "input/data/response.hpp"
#include "input/data/selection.hpp"
#include "input/data/uses.hpp"
#include "input/data/values.hpp"
#include "options/mention.hpp"
#include "options/record.hpp"
#include "support/messages.hpp"

namespace carom {
namespace detail {
namespace {

/// Any code page passes for Windows-1252, but only other alphabets give long runs of accented letters.
void warn_if_garbled(const Text& text, Problem& problem) {
  if (text.encoding != "Windows-1252") return;
  constexpr int run_bytes = 6;
  for (const std::string& name : problem.names) {
    if (std::ranges::search_n(name, run_bytes, true, {}, [](char c) { return (c & 0x80) != 0; }).empty())
      continue;
    problem.warnings.push_back(fmt::format(
        "{} is not UTF-8 and was read as Windows-1252. If the name {} is garbled, save the file as UTF-8.",
        text.name, in_quotes(name)));
    return;
  }
}

/// The formula, and the options that name columns as it does.
struct ModelTexts {
  Formula formula;
  std::optional<Formula> weights;
  std::optional<Formula> subset;

  ModelTexts(std::string_view source, const RegressionOptions& options) : formula(parse_formula(source)) {
    check_values(options);
    if (options.df && options.family != Family::student)
      throw InputError(fmt::format("{} is only for {}", option("df"), option("family", "student")));
    if (!options.weights.empty()) {
      weights = text_to_parse(options.weights, "the name of the weights");
      const std::string& name = weights->source;
      const bool is_quoted = name.size() > 2 && name.starts_with('`') && name.ends_with('`');
      weights->terms = {.name = is_quoted ? name.substr(1, name.size() - 2) : name, .end = name.size()};
    }
    if (options.subset.empty()) return;
    subset = text_to_parse(options.subset, "the subset");
    std::size_t at = 0;
    subset->terms = parse_arithmetic(*subset, at);
    if (at < subset->source.size()) subset->refuse(at, "join conditions with &.");
    check_arithmetic(*subset, subset->terms);
  }

  std::vector<Mention> mentions() const {
    std::vector<Mention> all;
    add_mentions(formula, all);
    if (weights) add_mentions(*weights, all);
    if (subset) add_mentions(*subset, all);
    return all;
  }

  ModelTerms expand(std::vector<std::string> columns) const {
    std::erase(columns, "");
    if (weights) std::erase(columns, weights->terms.name);
    ModelTerms model = expand_terms(formula, columns);
    if (weights && model.weights)
      throw InputError(fmt::format("Both the formula and {} give weights. Keep one.", option("weights")));
    if (weights) model.weights = {.name = weights->terms.name, .value = weights->terms};
    if (subset) model.subset = {.name = on_one_line(subset->source), .value = subset->terms};
    model.columns = std::move(columns);
    return model;
  }
};

void fill_regression(TableSource& source, const ModelTexts& texts, const RegressionOptions& options,
                     Problem& problem) {
  Regression data{.family = options.family, .prior_sd = options.prior_sd};
  data.df = options.df.value_or(data.df);
  problem.model = std::move(data);
  match_names(texts.mentions(), source, problem.notes);
  const ModelTerms model = texts.expand(source.column_names());
  check_response_form(texts.formula, model, options.family);

  const ColumnUses uses = column_uses(model, options, source, problem.warnings);
  Table table(source, uses, problem);
  select_rows(model, options.drop_missing, table, problem);
  for (const auto* variables : {&model.responses, &model.offsets, &model.variables})
    for (const ModelVariable& variable : *variables) warn_of_absent_texts(variable, table, problem.warnings);
  read_response(model, uses, table, problem);
  build_design(texts.formula, model, uses, table, options.threads, problem);
}

Problem regression(const Text& text, const ModelTexts& texts, const RegressionOptions& options) {
  Problem problem;
  FileSource source(text, options.format, mentioned_columns(texts.mentions()), options.threads,
                    problem.warnings);
  fill_regression(source, texts, options, problem);
  warn_if_garbled(text, problem);
  return problem;
}

}  // namespace

Problem regression_from_text(const Text& text, std::string_view formula, const RegressionOptions& options) {
  return regression(text, {formula, options}, options);
}

}  // namespace detail

Problem read_regression(const std::string& path, std::string_view formula, const RegressionOptions& options) {
  // A mistake in the formula should not wait for a long file.
  const detail::ModelTexts parsed(formula, options);
  return detail::regression(detail::read_text(path), parsed, options);
}

Problem read_regression(const DataTable& table, std::string_view formula, const RegressionOptions& options) {
  Problem problem;
  detail::MemorySource source(table, options.threads);
  detail::fill_regression(source, {formula, options}, options, problem);
  return problem;
}

}  // namespace carom
