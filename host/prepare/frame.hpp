// The chain's coordinates z, with x = centre + basis z, and the energy and walls as seen in them.
#pragma once

#include <vector>

#include "carom/problem.hpp"
#include "prepare/algebra.hpp"

namespace carom::detail {

/// value + slope.z + z' hessian z / 2.
struct Expansion {
  double value = 0;
  VectorXd slope;
  MatrixXd hessian;

  static Expansion zero(Index dimension);
  /// Of |residuals + slopes z|^2 / 2.
  static Expansion of_squares(const VectorXd& residuals, const MatrixXd& slopes);
  /// Above its value, at each of `points`, which are columns.
  VectorXd rises(const MatrixXd& points) const;
  bool is_constant() const { return hessian.isZero(0) && slope.isZero(0); }
  Expansion& operator+=(const Expansion& other);
  Expansion& operator*=(double factor);
  /// To the coordinates u of z = shift + transform u.
  void move(const VectorXd& shift, const MatrixXd& transform);
};

struct Frame {
  VectorXd centre;
  MatrixXd basis;
  Expansion data;    ///< Of all that is not `fixed`; in a linear regression, RSS / (2 sigma^2).
  Expansion fixed;   ///< The priors or the normal density that are exactly quadratic.
  double sigma = 1;  ///< A linear regression's reference value.

  Index dimension() const { return basis.cols(); }
  Expansion total() const;
  void move(const VectorXd& shift, const MatrixXd& transform);
};

/// lower <= normals z <= upper, a row for each constraint.
struct Walls {
  MatrixXd normals;
  VectorXd lower;
  VectorXd upper;

  Walls(const std::vector<Constraint>& constraints, const Frame& frame);
  Index count() const { return normals.rows(); }
  void move(const VectorXd& shift, const MatrixXd& transform);
  /// How many times `step` fits between `from` and the first wall.
  double room(const VectorXd& from, const VectorXd& step) const;
  double room(const VectorXd& step) const { return room(VectorXd::Zero(step.size()), step); }
  /// The same from z = 0, up or down one axis.
  double room_along(Index axis, double sign) const;
  /// The sum of -log(slack) at z = 0.
  double barrier() const;
};

/// Moves starts, which are columns, further from `middle` than the posterior lies, as far as the walls allow.
void widen_starts(MatrixXd& starts, const VectorXd& middle, const Walls& walls);

}  // namespace carom::detail
