// Constraints from matrices and lists of bounds.
#include "input/arrays.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "carom/error.hpp"
#include "input/constraints/guesses.hpp"
#include "input/variables.hpp"
#include "support/limits.hpp"
#include "support/messages.hpp"
#include "support/parameters.hpp"

namespace carom {
namespace detail {
namespace {

/// The names that `count` columns or bounds stand for.
std::vector<std::string> names_for(const Problem& problem, std::size_t count, const std::string& subject) {
  if (problem.names.empty() && std::holds_alternative<Uniform>(problem.model)) {
    if (count == 0 || count > limits::sparse_dimension)
      throw InputError(
          fmt::format("{}, and there must be from 1 to {} variables", subject, limits::sparse_dimension));
    return numbered_variables(count);
  }
  std::vector<std::string> names = parameter_names(problem);
  if (count != problem.names.size() && count != names.size())
    throw InputError(fmt::format("{}, but the problem has {}: {}", subject,
                                 counted(problem.names.size(), "variable"), listed(problem.names)));
  return names;
}

void append_rows(Problem& problem, std::vector<std::string> names, std::vector<Constraint> rows) {
  if (problem.names.empty() && std::holds_alternative<Uniform>(problem.model))
    problem.names = std::move(names);
  std::set<std::string> warnings;
  constraints::warn_of_guessed_baselines(problem, rows, warnings);
  problem.warnings.insert(problem.warnings.end(), warnings.begin(), warnings.end());
  std::ranges::move(rows, std::back_inserter(problem.constraints));
}

void add_matrix_rows(Problem& problem, const SparseMatrix& matrix, std::span<const double> values,
                     const std::string& name, bool are_equal) {
  std::vector<std::string> names =
      names_for(problem, matrix.columns, fmt::format("{} has {}", name, counted(matrix.columns, "column")));
  if (values.size() != matrix.rows)
    throw InputError(fmt::format("{} has {}, but its right side has {}", name, counted(matrix.rows, "row"),
                                 counted(values.size(), "number")));
  if (problem.constraints.size() + matrix.rows > limits::constraint_rows)
    throw InputError(
        fmt::format("{} takes the constraints past the limit of {} rows", name, limits::constraint_rows));
  check_entries(matrix, name);
  std::vector<Constraint> rows(matrix.rows);
  for (const auto& [row, column, value] : matrix.entries)
    if (value != 0) rows[row].terms.push_back({column, value});
  for (std::size_t i = 0; i < rows.size(); ++i) {
    Constraint& row = rows[i];
    row.text = fmt::format("row {} of {}", i, name);
    row.upper = values[i];
    if (are_equal) row.lower = values[i];
    std::ranges::sort(row.terms, {}, &Constraint::Term::parameter);
    if (std::ranges::adjacent_find(row.terms, {}, &Constraint::Term::parameter) != row.terms.end())
      throw InputError(fmt::format("{} lists an entry twice", row.text));
    if (std::isnan(values[i])) throw InputError(fmt::format("the right side of {} is NaN", row.text));
    if (row.terms.empty() ? row.lower > 0 || row.upper < 0 : row.lower == HUGE_VAL || row.upper == -HUGE_VAL)
      throw InputError(fmt::format("no point satisfies {}, whose right side is {}{}", row.text, values[i],
                                   row.terms.empty() ? " and whose coefficients are all 0" : ""));
  }
  std::erase_if(rows, [](const Constraint& row) { return row.terms.empty() || row.upper == HUGE_VAL; });
  append_rows(problem, std::move(names), std::move(rows));
}

}  // namespace

void check_entries(const SparseMatrix& matrix, const std::string& name) {
  for (const auto& [row, column, value] : matrix.entries) {
    if (row >= matrix.rows || column >= matrix.columns)
      throw InputError(fmt::format("{} is {} x {}, and has an entry in row {}, column {}", name, matrix.rows,
                                   matrix.columns, row, column));
    if (!std::isfinite(value))
      throw InputError(
          fmt::format("row {}, column {} of {} is {}, and must be finite", row, column, name, value));
  }
}

}  // namespace detail

void add_inequalities(Problem& problem, const SparseMatrix& matrix, std::span<const double> limits,
                      const std::string& name) {
  detail::add_matrix_rows(problem, matrix, limits, name, false);
}

void add_equalities(Problem& problem, const SparseMatrix& matrix, std::span<const double> values,
                    const std::string& name) {
  detail::add_matrix_rows(problem, matrix, values, name, true);
}

void add_bounds(Problem& problem, std::span<const double> lower, std::span<const double> upper) {
  using namespace detail;
  if (!lower.empty() && !upper.empty() && lower.size() != upper.size() && problem.names.empty())
    throw InputError(fmt::format("there are {} lower bounds, but {} upper ones", lower.size(), upper.size()));
  std::vector<std::string> names;
  std::vector<Constraint> rows;
  for (const bool is_upper : {false, true}) {
    const std::span<const double> bounds = is_upper ? upper : lower;
    const char* side = is_upper ? "upper bound" : "lower bound";
    if (bounds.empty()) continue;
    names = names_for(problem, bounds.size(), "the list has " + counted(bounds.size(), side));
    const double none = is_upper ? HUGE_VAL : -HUGE_VAL;
    for (std::size_t j = 0; j < bounds.size(); ++j) {
      if (bounds[j] == none) continue;
      if (!std::isfinite(bounds[j]))
        throw InputError(fmt::format("the {} of {} is {}. Where there is none, write {}", side,
                                     in_quotes(names[j]), bounds[j], none));
      Constraint& row = rows.emplace_back(
          Constraint{.terms = {{j, 1}},
                     .text = fmt::format("{} {} {}", names[j], is_upper ? "<=" : ">=", bounds[j] + 0.0)});
      (is_upper ? row.upper : row.lower) = bounds[j];
    }
  }
  append_rows(problem, std::move(names), std::move(rows));
}

}  // namespace carom
