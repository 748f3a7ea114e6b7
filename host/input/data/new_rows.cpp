#include "input/data/new_rows.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "carom/error.hpp"
#include "input/data/file_source.hpp"
#include "input/data/levels.hpp"
#include "input/data/memory_source.hpp"
#include "input/data/storage.hpp"
#include "input/data/uses.hpp"
#include "input/data/values.hpp"
#include "support/limits.hpp"
#include "support/messages.hpp"

namespace carom {
namespace detail {
namespace {

/// The columns of a variable; for a factor, one that has the place of each row's level.
std::vector<std::vector<double>> coded_values(const CodedVariable& coded, Table& table,
                                              std::vector<std::string>& warnings) {
  if (!coded.levels.empty()) {
    const std::string& column = coded.variable.value.name;
    const std::vector<std::size_t> places = match_levels(table, column, coded.levels, LevelSource::fit);
    std::vector<double> values = table.column(column).values;
    for (double& value : values) value = static_cast<double>(places[static_cast<std::size_t>(value)]);
    return {std::move(values)};
  }
  if (coded.spline) {
    const auto outside = std::ranges::count_if(argument_values(coded, table), [&](double x) {
      return x < coded.spline->low() || x > coded.spline->high();
    });
    if (outside > 0)
      warnings.push_back(
          fmt::format("{} has {} outside the range of {}, {:g} to {:g}. There the curve is extrapolated, and "
                      "need not keep its shape.",
                      table.source().name(), counted(outside, "row"), in_quotes(coded.variable.name),
                      coded.spline->low(), coded.spline->high()));
  }
  return columns_of(coded, table);
}

NewRows coded_rows(const Coding& coding, Table& table, std::vector<std::string>& warnings) {
  std::vector<std::vector<std::vector<double>>> values;
  values.reserve(coding.variables.size());
  for (const CodedVariable& coded : coding.variables) values.push_back(coded_values(coded, table, warnings));
  NewRows rows{table.rows(), {}, offset_values(coding.offsets, table)};
  for (const std::vector<CodedPart>& parts : coding.coefficients) {
    std::vector<double>& product = rows.columns.emplace_back(table.rows(), 1);
    for (const auto [variable, place] : parts) {
      const bool is_factor = !coding.variables[variable].levels.empty();
      for (std::size_t row = 0; row < product.size(); ++row)
        product[row] *=
            is_factor ? values[variable][0][row] == static_cast<double>(place) : values[variable][place][row];
    }
  }
  return rows;
}

/// The columns that a problem's coding reads.
class NewRowReader {
 public:
  NewRowReader(const Problem& problem, const std::string& source) : coding_(problem.coding) {
    if (!coding_) throw InputError("only a regression that was read with a formula can code new rows");
    for (const auto* all : {&coding_->variables, &coding_->offsets}) {
      for (const CodedVariable& coded : *all) {
        for (const Expression* name : names_in(coded.variable.value))
          mentions_.push_back({&coding_->formula, name});
        const bool is_factor = !coded.levels.empty();
        add_use({.value = coded.variable.value, .made_factor = is_factor, .levels = coded.levels}, is_factor,
                uses_);
      }
    }
    if (mentions_.empty())
      throw InputError(
          fmt::format("The formula uses no column of {}, so every row would have the same prediction. Derive "
                      "it from the parameters instead.",
                      source));
  }

  std::vector<std::string> columns() const { return mentioned_columns(mentions_); }

  /// Puts the rows, the notes and the warnings into `found`.
  void read(TableSource& source, Problem& found) {
    match_names(mentions_, source, found.notes);
    find_positions(uses_, source);
    Table table(source, uses_, found);
    table.settle_missing(IfMissing::refuse_always, found);
    check_memory(table.rows(), coding_->coefficients.size());
    found.new_rows = coded_rows(*coding_, table, found.warnings);
  }

 private:
  std::shared_ptr<const Coding> coding_;
  std::vector<Mention> mentions_;
  ColumnUses uses_;
};

/// A run integrates each prediction along every path. A problem with no data is only for draws at hand.
void adopt_new_rows(Problem found, const std::string& source, Problem& problem) {
  const auto& data = std::get<Regression>(problem.model);
  const std::size_t predictions = found.new_rows.count * (1 + data.categories.size());
  if (predictions > limits::answers && !data.response.empty())
    throw InputError(
        fmt::format("{} would give {} predictions, and the limit is {}. Split it, or work from the draws.",
                    source, predictions, limits::answers));
  problem.new_rows = std::move(found.new_rows);
  problem.notes.insert(problem.notes.end(), found.notes.begin(), found.notes.end());
  problem.warnings.insert(problem.warnings.end(), found.warnings.begin(), found.warnings.end());
}

}  // namespace

void add_new_rows(Problem& problem, const Text& text, const TextFormat& format) {
  NewRowReader reader(problem, text.name);
  Problem found;
  FileSource source(text, format, reader.columns(), 0, found.warnings);
  reader.read(source, found);
  const std::size_t rows = found.new_rows.count;
  if (const std::size_t last = source.line_of(rows - 1); last + 1 != source.body_line() + rows)
    found.warnings.push_back(
        fmt::format("{} has empty rows, or cells of several lines. Predictions count only the rows "
                    "with values, so number {} is that of line {}.",
                    text.name, rows, last));
  adopt_new_rows(std::move(found), text.name, problem);
}

}  // namespace detail

void read_new_rows(Problem& problem, const std::string& path, const TextFormat& format) {
  detail::add_new_rows(problem, detail::read_text(path), format);
}

void read_new_rows(Problem& problem, const DataTable& table) {
  Problem found;
  detail::MemorySource source(table, 0);
  detail::NewRowReader(problem, table.name).read(source, found);
  detail::adopt_new_rows(std::move(found), table.name, problem);
}

}  // namespace carom
