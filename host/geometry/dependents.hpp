// Equalities, solved for some of their variables.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "geometry/rows.hpp"

namespace carom::detail {

/// x[variable] = constant + terms . x. The terms are sorted, and none of their variables is a dependent.
struct Dependent {
  std::size_t variable = 0;
  double constant = 0;
  Terms terms;  ///< Empty for a fixed variable.
};

/// Exchanges dependent and free variables until no term's error is far above its dependent's own.
/// `errors` are the variables' rounding errors, in any common unit.
void depend_on_the_finest(std::span<Dependent> dependents, std::span<const double> errors);

}  // namespace carom::detail
