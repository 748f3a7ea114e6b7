// A normal law's matrix as a root of its precision, and what a singular one means.
#pragma once

#include <string>
#include <vector>

#include "carom/problem.hpp"
#include "prepare/algebra.hpp"

namespace carom::detail {

struct NormalRoot {
  MatrixXd root;  ///< The energy is |root (x - mean)|^2 / 2.
  /// The matrix's null space, a direction for each of `dependent`, which is 1 there and 0 at the others.
  std::vector<std::vector<Constraint::Term>> null;
  std::vector<Index> dependent;
  bool was_rounded = false;  ///< The matrix is slightly indefinite, as a singular one is with few digits.
};

/// Throws InputError if the matrix has a negative eigenvalue.
NormalRoot normal_root(const Gaussian& normal);

[[noreturn]] void refuse_indefinite(Gaussian::Form form);

/// The equalities that keep x in the subspace of a singular covariance.
std::vector<Constraint> subspace_equalities(const Problem& problem, const NormalRoot& root);

/// Throws InputError unless the constraints bound every direction in which a singular precision is flat.
void require_flat_directions_bounded(const Problem& problem, const NormalRoot& root);

}  // namespace carom::detail
