// From a data file and a formula to a regression.
#include "input/data/regression.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "input/data/design.hpp"
#include "input/data/response.hpp"
#include "input/data/uses.hpp"
#include "input/data/values.hpp"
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

Problem regression(const Text& text, const Formula& formula, const RegressionOptions& options) {
  check_values(options);
  Problem problem{.model = Regression{.family = options.family, .prior_sd = options.prior_sd}};
  FileLayout layout = find_layout(text, options.format, mentioned_columns(formula));
  problem.warnings = std::move(layout.warnings);
  match_names(formula, text, layout, problem.notes);
  std::vector<std::string> named = layout.names;
  std::erase(named, "");
  const ModelTerms model = expand_terms(formula, named);
  check_response_form(formula, model, options.family);

  const ColumnUses uses = column_uses(model, options, text, layout, problem.warnings);
  Table table(text, layout, uses, options, problem);
  warn_of_absent_texts(model, table, problem.warnings);
  read_response(model, uses, table, std::get<Regression>(problem.model), problem.notes);
  build_design(model, uses, table, options.threads, problem);
  warn_if_garbled(text, problem);
  return problem;
}

}  // namespace

Problem regression_from_text(const Text& text, std::string_view formula, const RegressionOptions& options) {
  return regression(text, parse_formula(formula), options);
}

}  // namespace detail

Problem read_regression(const std::string& path, std::string_view formula, const RegressionOptions& options) {
  // A mistake in the formula should not wait for a long file.
  const detail::Formula parsed = detail::parse_formula(formula);
  return detail::regression(detail::read_text(path), parsed, options);
}

}  // namespace carom
