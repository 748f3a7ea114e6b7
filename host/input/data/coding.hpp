// How a fit turned rows into columns, with its levels, knots and scales, so that new rows can be coded alike.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "input/formula/arithmetic.hpp"
#include "input/formula/terms.hpp"

namespace carom::detail {

/// A variable with the constants that the data gave it.
struct CodedVariable {
  ModelVariable variable;
  Scalings scalings;
  std::optional<PolynomialBasis> polynomial;  ///< Unless its powers are raw.
  std::optional<SplineBasis> spline;
  std::vector<std::string> levels;  ///< If it is a factor.

  /// The columns that `values` of its argument give, if it is no factor.
  std::vector<std::vector<double>> expand(std::vector<double> values) const;
};

/// One variable's share in a coefficient: one of its levels, or of its columns.
struct CodedPart {
  std::size_t variable = 0;
  std::size_t place = 0;
};

struct Coding {
  Formula formula;
  std::vector<std::string> columns;  ///< What `.` could stand for.
  std::vector<CodedVariable> variables;
  std::vector<CodedVariable> offsets;
  std::vector<std::vector<CodedPart>> coefficients;  ///< Each is the product of its parts.
};

}  // namespace carom::detail
