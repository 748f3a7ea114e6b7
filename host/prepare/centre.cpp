#include "prepare/centre.hpp"

#include <cmath>
#include <utility>

#include "support/design.hpp"
#include "support/watch.hpp"

namespace carom::detail {
namespace {

/// Newton's method on a quadratic less `weight` times the sum of log(slack), from z = 0.
class BarrierNewton {
 public:
  BarrierNewton(Frame& frame, const std::vector<Constraint>& constraints, double damping)
      : frame_(frame),
        walls_(constraints, frame),
        quadratic_(frame.total()),
        z_(VectorXd::Zero(frame.dimension())) {
    quadratic_.hessian.diagonal().array() += damping;
  }

  /// Moves the frame to the minimum and whitens it there.
  void solve() {
    const double wall_count = static_cast<double>(walls_.count());
    double decrement = direction();
    // From far away, a heavier barrier first keeps the steps from creeping along the walls.
    if (wall_count > 0 && decrement > 10 * wall_count) {
      weight_ = decrement / wall_count;
      decrement = direction();
    }
    for (int iteration = 0; iteration < 500 && (weight_ > 1 || decrement > 1e-3); ++iteration) {
      z_ += step_length() * step_;
      if (decrement < weight_) weight_ = std::max(1.0, weight_ / 16);
      decrement = direction();
    }
    whiten();
  }

 private:
  /// Sets the Newton step, and returns the square of its decrement.
  double direction() {
    VectorXd gradient = linearise();
    // Forming a Hessian squares the condition number, so a skewed frame is straightened first.
    for (int pass = 0;
         pass < 4 && (transform_.cwiseAbs().maxCoeff() > 1e3 || transform_.diagonal().minCoeff() < 1e-3);
         ++pass) {
      whiten();
      gradient = linearise();
    }
    const VectorXd whitened = cross_product(transform_, gradient);
    step_ = -product(transform_, whitened);
    return whitened.squaredNorm();
  }

  /// Sets the slacks and the Hessian's whitener, and returns the gradient.
  VectorXd linearise() {
    const VectorXd place = product(walls_.normals, z_);
    below_ = place - walls_.lower;
    above_ = walls_.upper - place;
    const Eigen::ArrayXd from_below = below_.array().inverse();
    const Eigen::ArrayXd from_above = above_.array().inverse();
    const VectorXd stiffness = (weight_ * (from_below.square() + from_above.square())).sqrt();
    transform_ = whitener(quadratic_.hessian + gram(stiffness.asDiagonal() * walls_.normals));
    return quadratic_.slope + product(quadratic_.hessian, z_) +
           weight_ * cross_product(walls_.normals, (from_above - from_below).matrix());
  }

  void whiten() {
    frame_.move(z_, transform_);
    walls_.move(z_, transform_);
    quadratic_.move(z_, transform_);
    z_.setZero();
  }

  /// The minimum along the step, by bisection on the derivative.
  double step_length() const {
    const Eigen::ArrayXd pace = product(walls_.normals, step_).array();
    const VectorXd bend = product(quadratic_.hessian, step_);
    const double rise = quadratic_.slope.dot(step_) + bend.dot(z_);
    const double curvature = bend.dot(step_);
    const auto descends = [&](double t) {
      const Eigen::ArrayXd below = below_.array() + t * pace;
      const Eigen::ArrayXd above = above_.array() - t * pace;
      return (below > 0).all() && (above > 0).all() &&
             rise + curvature * t + weight_ * (pace / above - pace / below).sum() < 0;
    };
    double low = 0;
    double high = 1;
    while (high < 1e12 && descends(high)) low = std::exchange(high, 2 * high);
    for (int i = 0; i < 200 && high - low > 1e-3 * high; ++i)
      (descends((low + high) / 2) ? low : high) = (low + high) / 2;
    return low;
  }

  Frame& frame_;
  Walls walls_;
  Expansion quadratic_;
  VectorXd z_;
  double weight_ = 1;
  VectorXd below_;
  VectorXd above_;
  MatrixXd transform_;
  VectorXd step_;
};

/// Lets a subsample do the long way. False if it lacks a rare level or is separated, which leaves a variable
/// far more uncertain than the first, rough expansion says.
bool approach_on_subsample(Frame& frame, Energy& energy, const Region& region) {
  const Regression& data = *energy.regression();
  const std::size_t stride =
      data.response.size() / std::max<std::size_t>(25'000, 200 * column_count(data)) | 1;
  if (stride < 4 || energy.spread_rows()) return false;
  Frame trial = frame;
  energy.expand_roughly(trial, stride);
  if (!cholesky(trial.data.hessian)) return false;
  BarrierNewton(trial, region.walls, 0).solve();
  const VectorXd rough_scale = trial.basis.rowwise().norm();
  descend(trial, energy, region, stride);
  if (!energy.is_quadratic() && !(trial.basis.rowwise().norm().array() <= 10 * rough_scale.array()).all())
    return false;
  frame = std::move(trial);
  return true;
}

}  // namespace

void minimise_expansion(Frame& frame, const std::vector<Constraint>& walls) {
  BarrierNewton(frame, walls, 0).solve();
}

void descend(Frame& frame, Energy& energy, const Region& region, std::size_t stride) {
  const auto merit = [&](const Frame& at) {
    return at.data.value + at.fixed.value + Walls(region.walls, at).barrier();
  };
  // With many rows an expansion holds across the whole posterior, and another pass over them is dear.
  const bool many_rows =
      energy.regression() && !energy.needs_legs() && energy.regression()->response.size() > 100'000;
  const double enough = many_rows ? 2 * static_cast<double>(frame.dimension()) : 0.02;
  energy.expand(frame, stride);
  if (energy.needs_legs() && !std::isfinite(frame.data.value)) return;
  for (int iteration = 0; iteration < 200; ++iteration) {
    const double before = merit(frame);
    Frame next = frame;
    BarrierNewton(next, region.walls, energy.is_quadratic() ? 0 : 1e-8).solve();
    const double gain = before - merit(next);
    // A step that moves some predictor far, as in a group with no events, leaves the expansion behind.
    const bool settled =
        gain < 0.02 ||
        (gain < enough && (energy.is_quadratic() || energy.largest_leverage() * std::sqrt(2 * gain) <
                                                        0.7 * facts_of(energy.regression()->family).span));
    VectorXd step = next.centre - frame.centre;
    // Far from its best, the energy is almost linear in a scale's logarithm.
    const double stretch = energy.is_logged(step.size() - 1) ? step[step.size() - 1] : 0;
    if (!settled && std::abs(stretch) > 2)
      next = {frame.centre + (step *= 2 / std::abs(stretch)), frame.basis};
    if (!settled) energy.expand(next, stride);
    for (int halvings = 1; !settled && !energy.is_quadratic() && !(merit(next) < before); ++halvings) {
      if (halvings > 80) return;
      next.centre = frame.centre + std::ldexp(1, -halvings) * step;
      next.basis = frame.basis;
      energy.expand(next, stride);
    }
    frame = std::move(next);
    if (settled || (energy.spread_rows() && energy.spread_rows()->has_collapsed(frame))) return;
  }
}

Frame find_centre(Energy& energy, const Region& region) {
  begin_step("finding the centre");
  Frame frame{region.interior, region.basis};
  if (frame.dimension() == 0) frame.basis = MatrixXd::Zero(frame.centre.size(), 1);
  if (energy.regression() && !approach_on_subsample(frame, energy, region)) {
    // A scale is first guessed from the response, and then from the residuals.
    for (int pass = 0; pass < (energy.spread_rows() ? 2 : 1); ++pass) {
      energy.expand_roughly(frame, 1);
      BarrierNewton(frame, region.walls, 0).solve();
    }
    energy.measure_room(frame);
  }
  descend(frame, energy, region, 1);
  return frame;
}

}  // namespace carom::detail
