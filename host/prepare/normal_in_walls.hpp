// The normal law that is closest to a normal density cut by walls, by expectation propagation.
#pragma once

#include "prepare/frame.hpp"

namespace carom::detail {

/// A wall is stood in for by the energy stiffness u^2 / 2 - pull u of its form u.
struct Springs {
  VectorXd stiffness;
  VectorXd pull;

  /// Those of the barrier at z = 0, from which a fit can start.
  static Springs of_barrier(const VectorXd& lower, const VectorXd& upper);
  /// `energy` with the springs added.
  Expansion added_to(const Expansion& energy, const Walls& walls) const;
};

/// The spring that gives a form the mean and variance which its wall would.
struct Refit {
  double stiffness = 0;
  double pull = 0;
  double mean = 0;
  double variance = 0;
  double change = 0;  ///< Of the mean in sds, plus that of the log variance.
};

/// `mean` and `variance` are the form's with the present spring.
Refit refit_spring(double mean, double variance, double stiffness, double pull, double lower, double upper);

struct FittedNormal {
  Springs springs;
  VectorXd mean;
  double log_mass = 0;  ///< Of exp(-energy) within the walls, less a constant of the dimension.
  double inside = 1;    ///< About the share of the fitted law that lies within the walls.
};

/// With no walls it is exact.
FittedNormal fit_normal(const Expansion& energy, const Walls& walls, Springs start);

}  // namespace carom::detail
