#include "prepare/frame.hpp"

#include <cmath>

#include "support/watch.hpp"

namespace carom::detail {

Expansion Expansion::zero(Index dimension) {
  return {0, VectorXd::Zero(dimension), MatrixXd::Zero(dimension, dimension)};
}

Expansion Expansion::of_squares(const VectorXd& residuals, const MatrixXd& slopes) {
  return {residuals.squaredNorm() / 2, cross_product(slopes, residuals), gram(slopes)};
}

VectorXd Expansion::rises(const MatrixXd& points) const {
  return (points.array() * ((product(hessian, points) / 2).colwise() + slope).array()).colwise().sum();
}

Expansion& Expansion::operator+=(const Expansion& other) {
  value += other.value;
  slope += other.slope;
  hessian += other.hessian;
  return *this;
}

Expansion& Expansion::operator*=(double factor) {
  value *= factor;
  slope *= factor;
  hessian *= factor;
  return *this;
}

void Expansion::move(const VectorXd& shift, const MatrixXd& transform) {
  if (is_constant()) return;
  const VectorXd bend = product(hessian, shift);
  value += shift.dot(slope + bend / 2);
  slope = cross_product(transform, slope + bend);
  hessian = cross_product(transform, product(hessian, transform));
}

Expansion Frame::total() const {
  Expansion sum = data;
  return sum += fixed;
}

void Frame::move(const VectorXd& shift, const MatrixXd& transform) {
  centre += product(basis, shift);
  basis = product(basis, transform);
  data.move(shift, transform);
  fixed.move(shift, transform);
}

Walls::Walls(const std::vector<Constraint>& constraints, const Frame& frame)
    : normals(MatrixXd::Zero(static_cast<Index>(constraints.size()), frame.dimension())),
      lower(normals.rows()),
      upper(normals.rows()) {
  for (Index row = 0; row < count(); ++row) {
    if (row % 64 == 0) check_in();
    const Constraint& constraint = constraints[row];
    long double at_centre = 0;  // The slack may be far smaller than the terms.
    for (const auto& [parameter, coefficient] : constraint.terms) {
      normals.row(row) += coefficient * frame.basis.row(static_cast<Index>(parameter));
      at_centre += static_cast<long double>(coefficient) * frame.centre[static_cast<Index>(parameter)];
    }
    lower[row] = static_cast<double>(constraint.lower - at_centre);
    upper[row] = static_cast<double>(constraint.upper - at_centre);
  }
}

void Walls::move(const VectorXd& shift, const MatrixXd& transform) {
  const VectorXd moved = product(normals, shift);
  lower -= moved;
  upper -= moved;
  normals = product(normals, transform);
}

double Walls::room(const VectorXd& from, const VectorXd& step) const {
  const VectorXd place = product(normals, from);
  const VectorXd pace = product(normals, step);
  double least = INFINITY;
  for (Index row = 0; row < count(); ++row)
    if (pace[row] != 0)
      least = std::min(least, ((pace[row] > 0 ? upper[row] : lower[row]) - place[row]) / pace[row]);
  return std::max(least, 0.0);
}

double Walls::room_along(Index axis, double sign) const {
  const auto pace = sign * normals.col(axis).array();
  return count() == 0 ? INFINITY
                      : std::max((pace != 0)
                                     .select((pace > 0).select(upper.array(), lower.array()) / pace, INFINITY)
                                     .minCoeff(),
                                 0.0);
}

double Walls::barrier() const {
  double sum = 0;
  for (Index row = 0; row < count(); ++row)
    for (const double slack : {-lower[row], upper[row]})
      if (std::isfinite(slack)) sum -= std::log(slack);
  return sum;
}

/// In many dimensions a posterior's radius hardly varies, so a little is enough.
void widen_starts(MatrixXd& starts, const VectorXd& middle, const Walls& walls) {
  const double widening = 1 + 2 / (3 + static_cast<double>(middle.size()));
  for (auto start : starts.colwise()) {
    const VectorXd step = start - middle;
    start = middle + std::min(widening, 0.999 * walls.room(middle, step)) * step;
  }
}

}  // namespace carom::detail
