// Constraints in the tidy form that the geometry works on.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "carom/problem.hpp"

namespace carom::detail {

using Terms = std::vector<Constraint::Term>;

/// A number that comes from a computation may be off by this share of itself.
inline constexpr double flatness = 0x1p-46;

/// lower <= terms . x <= upper. The terms are sorted and not zero; a lone one has the coefficient 1.
struct Row {
  Terms terms;
  double lower = 0;
  double upper = 0;
  std::size_t lower_source = 0;  ///< The constraint that gives this limit.
  std::size_t upper_source = 0;

  bool is_equality() const { return lower == upper; }
};

struct RowValue {
  long double sum = 0;
  double magnitude = 0;  ///< The sum of the terms' absolute values, which sets the rounding error.
};

RowValue evaluate(std::span<const Constraint::Term> terms, std::span<const double> x);

double largest_coefficient(std::span<const Constraint::Term> terms);

std::size_t count_terms(std::span<const Row> rows);

/// Throws InputError if a constraint has an unknown parameter or a number that is not one.
void check_constraints(const Problem& problem);

/// For each form, the first that is parallel to it up to rounding. Their terms are sorted and not zero.
std::vector<std::size_t> first_parallel(std::span<const Terms> forms);

/// One row for each direction among the `chosen` constraints, with the tightest limits.
std::vector<Row> merged_rows(std::span<const Constraint> constraints, std::span<const std::size_t> chosen);
std::vector<Row> merged_rows(std::span<const Constraint> constraints);

/// For each variable, the power of two that as its unit brings the coefficients of each row closest together.
std::vector<double> balanced_units(std::span<const Row> rows, std::size_t variables);

/// `rows` for x / units, each with its largest coefficient in [1, 2). Nothing is rounded.
std::vector<Row> in_units(std::vector<Row> rows, std::span<const double> units);

/// Whether each inequality's slack at `x` is above `share` of the magnitude of its terms.
bool strictly_inside(std::span<const Row> rows, std::span<const double> x, double share);

}  // namespace carom::detail
