#include "prepare/density_centre.hpp"

#include <fmt/core.h>

#include <cmath>

#include "carom/error.hpp"
#include "prepare/centre.hpp"
#include "prepare/energy.hpp"
#include "support/messages.hpp"

namespace carom::detail {
namespace {

/// The sum of -log(slack), which is not finite on or beyond a wall.
double barrier_at(const Region& region, const VectorXd& point) {
  return Walls(region.walls, {point, MatrixXd(point.size(), 0)}).barrier();
}

struct Descent {
  VectorXd point;
  double merit = HUGE_VAL;  ///< The energy and the barrier.
};

/// The best of the step, half of it, a quarter and so on.
Descent best_along(DensityCalls& density, const Region& region, const VectorXd& from, const VectorXd& step) {
  constexpr int halvings = 48;
  MatrixXd points(from.size(), halvings);
  std::vector<double> barriers;
  for (int k = 0; k < halvings; ++k) {
    const VectorXd point = from + std::ldexp(1, -k) * step;
    const double barrier = barrier_at(region, point);
    if (!std::isfinite(barrier) || !point.allFinite()) continue;
    points.col(std::ssize(barriers)) = point;
    barriers.push_back(barrier);
  }
  const VectorXd energies = density.at(points.leftCols(std::ssize(barriers))).energies;
  Descent best;
  for (Index k = 0; k < energies.size(); ++k)
    if (energies[k] + barriers[k] < best.merit) best = {points.col(k), energies[k] + barriers[k]};
  return best;
}

/// The curvature over about a unit to each side, or over less where that would pass a wall or climb far.
void expand_by_secants(DensityCalls& density, const Walls& walls, Frame& frame) {
  const Index dimension = frame.dimension();
  const EnergiesAt here = density.at(frame, VectorXd::Zero(dimension));
  frame.fixed = Expansion::zero(dimension);
  frame.data = {here.energies[0], here.gradients.unaryExpr([](double g) { return std::isfinite(g) ? g : 0; }),
                frame.fixed.hessian};
  VectorXd reach(dimension), floors = VectorXd::Zero(dimension);
  std::vector<Index> open;
  for (Index j = 0; j < dimension; ++j) {
    reach[j] = std::min({1.0, walls.room_along(j, 1) / 2, walls.room_along(j, -1) / 2});
    open.push_back(j);
  }
  for (int round = 0; round < 60 && !open.empty(); ++round) {
    MatrixXd probes = MatrixXd::Zero(dimension, 2 * std::ssize(open));
    for (Index k = 0; k < probes.cols(); ++k)
      probes(open[k / 2], k) = (k % 2 == 0 ? 1 : -1) * reach[open[k / 2]];
    const EnergiesAt ends = density.at(frame, probes);
    std::vector<Index> too_far;
    for (Index k = 0; k < probes.cols(); k += 2) {
      const Index j = open[k / 2];
      const VectorXd bend = (ends.gradients.col(k) - ends.gradients.col(k + 1)) / (2 * reach[j]);
      const double climb = std::abs(bend[j]) * reach[j] * reach[j];
      if (std::isfinite(ends.energies[k] + ends.energies[k + 1] + bend.sum()) && climb < 6) {
        frame.data.hessian.col(j) = bend;
      } else {
        reach[j] *= std::isfinite(climb) ? std::clamp(1 / std::sqrt(climb), 0.1, 0.4) : 0.2;
        floors[j] = 0.1 / (reach[j] * reach[j]);
        too_far.push_back(j);
      }
    }
    open = std::move(too_far);
  }
  // Of two estimates of an entry, that from the longer reach is less spoilt by rounding.
  const Eigen::ArrayXXd weights = reach.transpose().replicate(dimension, 1).array().square().max(1e-300);
  const Eigen::ArrayXXd weighted = weights * frame.data.hessian.array();
  frame.data.hessian = (weighted + weighted.transpose()) / (weights + weights.transpose());
  frame.data.hessian.diagonal() = frame.data.hessian.diagonal().cwiseAbs().cwiseMax(floors);
}

/// Whitens the frame where it is, until its secants agree with it. Returns the logarithm of its change in
/// volume.
double settle_scales(DensityCalls& density, const Region& region, Frame& frame) {
  const VectorXd origin = VectorXd::Zero(frame.dimension());
  const Eigen::ArrayXd first_widths = frame.basis.rowwise().norm().array().max(1e-300);
  double growth = 0;
  for (int pass = 0, since_growth = 0; pass < 40 && since_growth < 4; ++pass) {
    const Walls walls(region.walls, frame);
    expand_by_secants(density, walls, frame);
    const VectorXd stiffness =
        (walls.lower.array().square().inverse() + walls.upper.array().square().inverse()).sqrt();
    const MatrixXd barrier = gram(stiffness.asDiagonal() * walls.normals);
    // Units may differ so much that a spectrum would lose the small curvatures.
    const VectorXd units = ((frame.data.hessian + barrier).diagonal().array() + 1e-4).rsqrt();
    frame.move(origin, units.asDiagonal());
    make_convex(frame, origin, 1e-4);
    const MatrixXd transform =
        whitener(frame.data.hessian + units.asDiagonal() * barrier * units.asDiagonal());
    frame.move(origin, transform);
    const Eigen::ArrayXd changes = units.cwiseProduct(transform.diagonal()).array().log();
    growth += changes.sum();
    const VectorXd widening = frame.basis.rowwise().norm().array() / first_widths;
    if (Index variable = 0; widening.maxCoeff(&variable) > 1e40) refuse_endless(density, variable);
    if (changes.abs().maxCoeff() < 0.7) break;
    since_growth = changes.maxCoeff() > 4 ? 0 : since_growth + 1;
  }
  return growth;
}

}  // namespace

void refuse_endless(const DensityCalls& density, Index variable) {
  throw InputError(fmt::format(
      "the density does not fall off enough as {} moves, so there is no posterior to sample. Add a "
      "prior or a bound; "
      "and check that the function gives the log density, and not its negative",
      in_quotes(density.names()[variable])));
}

VectorXd point_off_the_walls(DensityCalls& density, const Region& region, const VectorXd& point) {
  const bool is_inside = std::isfinite(barrier_at(region, point));
  if (is_inside && std::isfinite(density.at(point).energies[0])) return point;
  if (const Descent best =
          is_inside ? Descent() : best_along(density, region, point, region.interior - point);
      best.merit < HUGE_VAL)
    return best.point;
  throw InputError(
      fmt::format("the log density is NaN or -inf at the start {}; start where the density is positive",
                  DensityCalls::point_text(point)));
}

// The density of a hierarchical model may rise without end down a funnel that holds next to no mass. So the
// centre is the point on the way that has the most density times volume.
DensityCentre find_density_centre(DensityCalls& density, const Region& region, const VectorXd& start) {
  Frame frame{start, region.basis};
  double volume = 0;
  DensityCentre best{.log_mass = -HUGE_VAL};
  for (int iteration = 0, since_best = 0; iteration < 300 && since_best < 10; ++iteration, ++since_best) {
    frame = {frame.centre, frame.basis, Expansion::zero(frame.dimension()),
             Expansion::zero(frame.dimension())};
    volume += settle_scales(density, region, frame);
    if (volume - frame.data.value > best.log_mass) {
      best = {frame, volume - frame.data.value};
      since_best = 0;
    }
    Frame aim = frame;
    minimise_expansion(aim, region.walls);
    const Descent next = best_along(density, region, frame.centre, aim.centre - frame.centre);
    if (!(next.merit < frame.data.value + barrier_at(region, frame.centre) - 0.05)) break;
    frame.centre = next.point;
  }
  return best;
}

}  // namespace carom::detail
