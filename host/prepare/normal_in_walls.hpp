// The normal law that is closest to a normal density cut by walls, by expectation propagation.
#pragma once

#include "prepare/frame.hpp"

namespace carom::detail {

/// A wall is stood in for by the energy stiffness u^2 / 2 - pull u of its form u.
struct Springs {
  VectorXd stiffness;
  VectorXd pull;

  /// Those of the barrier at z = 0, from which a fit can start.
  static Springs of_barrier(const Walls& walls);
  /// `energy` with the springs added.
  Expansion added_to(const Expansion& energy, const Walls& walls) const;
};

struct FittedNormal {
  Springs springs;
  VectorXd mean;
  double log_mass = 0;  ///< Of exp(-energy) within the walls, less a constant of the dimension.
  double inside = 1;    ///< About the share of the fitted law that lies within the walls.
};

/// With no walls it is exact.
FittedNormal fit_normal(const Expansion& energy, const Walls& walls, Springs start);

}  // namespace carom::detail
