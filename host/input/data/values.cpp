// The values of a model's numeric variables in the rows of a table.
#include "input/data/values.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "carom/error.hpp"
#include "input/data/levels.hpp"
#include "input/data/storage.hpp"
#include "support/messages.hpp"

namespace carom::detail {
namespace {

Scalings checked_scalings(const ModelVariable& variable, const Table& table) {
  Scalings scalings = fit_scalings(variable.value, table.all_rows());
  for (const auto& [place, scaling] : scalings)
    if (scaling.spread == 0)
      throw InputError(
          fmt::format("{} divides by a standard deviation of 0. Leave out a column that does not vary.",
                      in_quotes(variable.name)));
  return scalings;
}

void check_finite(const std::vector<double>& values, const ModelVariable& variable, const Table& table) {
  const auto is_bad = [](double value) { return !std::isfinite(value); };
  const std::size_t row = std::ranges::find_if(values, is_bad) - values.begin();
  if (row == values.size()) return;
  std::string where;
  for (const Expression* name : names_in(variable.value))
    if (const double value = table.kept_rows().numbers(name->name)[row]; where.empty() && !is_bad(value))
      where = fmt::format(" where {} is {}", in_quotes(name->name), value);
  table.refuse_row(row, fmt::format("{} has no finite value{} ({} in all). Remove such rows, or change the "
                                    "term: log(x + 1) allows zeros.",
                                    in_quotes(variable.name), where,
                                    counted(std::ranges::count_if(values, is_bad), "row")));
}

}  // namespace

std::vector<double> finite_values(const ModelVariable& variable, const Table& table) {
  std::vector<double> values = evaluate(variable.value, table.kept_rows(), checked_scalings(variable, table));
  check_finite(values, variable, table);
  return values;
}

std::vector<std::vector<double>> polynomial_values(const ModelVariable& variable, const Table& table) {
  check_memory(table.rows(), variable.degree + 1);
  const std::vector<double> values = finite_values(variable, table);
  std::vector<std::vector<double>> columns;
  if (variable.raw_powers) {
    for (std::size_t power = 1; power <= variable.degree; ++power)
      for (double& value : columns.emplace_back(values)) value = std::pow(value, power);
  } else {
    const auto basis = PolynomialBasis::fit(
        evaluate(variable.value, table.all_rows(), checked_scalings(variable, table)), variable.degree);
    if (!basis)
      throw InputError(fmt::format("{} needs at least {} values that lie well apart. Lower the degree.",
                                   in_quotes(variable.name), variable.degree + 1));
    columns = basis->apply(values);
  }
  for (const std::vector<double>& column : columns) check_finite(column, variable, table);
  return columns;
}

void warn_of_absent_texts(const ModelTerms& model, Table& table, std::vector<std::string>& warnings) {
  for (const auto* variables : {&model.responses, &model.offsets, &model.variables}) {
    for (const ModelVariable& variable : *variables) {
      for (auto& [column, absent] : text_comparisons(variable.value)) {
        std::vector<std::string> cells;
        for (const Sightings& text : table.column(column->name).texts)
          if (text.count > 0) cells.push_back(text.cell);
        for (const std::string& cell : cells)
          std::erase_if(absent,
                        [&](const std::string& text) { return is_level(cell, text, table.decimal()); });
        if (!absent.empty())
          warnings.push_back(fmt::format("No row has {} in column {}, which {} looks for. The nearest is {}.",
                                         listed(absent), in_quotes(column->name), in_quotes(variable.name),
                                         in_quotes(nearest_name(absent[0], cells))));
      }
    }
  }
}

}  // namespace carom::detail
