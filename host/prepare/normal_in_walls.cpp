#include "prepare/normal_in_walls.hpp"

#include <algorithm>
#include <cmath>

#include "support/watch.hpp"

namespace carom::detail {
namespace {

struct CutNormal {
  double log_mass = 0;
  double mean = 0;
  double variance = 1;
};

/// A standard normal between two limits. Simpson's rule about the mode, unlike the closed form, does not
/// cancel in a far tail or a thin slice.
CutNormal cut_normal(double lower, double upper) {
  if (lower < -6 && upper > 6) return {};
  constexpr int steps = 64;
  const double mode = std::clamp(0.0, lower, upper);
  const double reach = 36 / (std::abs(mode) + std::sqrt(mode * mode + 36));  // To a density of e^-18.
  const double from = std::max(lower - mode, -reach);
  const double step = (std::min(upper - mode, reach) - from) / steps;
  double sums[3] = {};
  for (int k = 0; k <= steps; ++k) {
    const double u = from + k * step;
    const double weight = (k % steps == 0 ? 1 : 2 + 2 * (k % 2)) * std::exp(-u * (mode + u / 2));
    sums[0] += weight;
    sums[1] += weight * u;
    sums[2] += weight * u * u;
  }
  const double shift = sums[1] / sums[0];
  return {std::log(sums[0] * step / (3 * std::sqrt(2 * M_PI))) - mode * mode / 2, mode + shift,
          sums[2] / sums[0] - shift * shift};
}

/// One wall's form under the fitted law, under that law without the wall's spring, and with the wall instead.
struct WallView {
  double mean;
  double variance;
  double free_variance;
  double free_mean;
  CutNormal cut;

  WallView(double its_mean, double its_variance, double stiffness, double pull, double lower, double upper)
      : mean(its_mean),
        variance(its_variance),
        // A spring may be all that holds a form, and then the difference is lost in rounding.
        free_variance(variance / std::max(1 - stiffness * variance, 1e-6)),
        free_mean(free_variance * (mean / variance - pull)),
        cut(cut_normal((lower - free_mean) / std::sqrt(free_variance),
                       (upper - free_mean) / std::sqrt(free_variance))) {}
};

/// Refits each spring in turn. Returns the largest change of a form's mean, in its sds, or of its log
/// variance.
double sweep(const Walls& walls, const MatrixXd& root, VectorXd mean, Springs& springs) {
  MatrixXd covariance = product(root, root.transpose());
  double largest = 0;
  for (Index k = 0; k < walls.count(); ++k) {
    check_in();
    const VectorXd normal = walls.normals.row(k);
    const VectorXd along = covariance * normal;
    const double place = normal.dot(mean), variance = normal.dot(along);
    if (!(variance > 0)) continue;
    const Refit refit =
        refit_spring(place, variance, springs.stiffness[k], springs.pull[k], walls.lower[k], walls.upper[k]);
    if (!(refit.change > 1e-3 && std::isfinite(refit.change))) continue;
    largest = std::max(largest, refit.change);
    springs.stiffness[k] = refit.stiffness;
    springs.pull[k] = refit.pull;
    mean += along * ((refit.mean - place) / variance);
    covariance.noalias() += along * ((refit.variance / variance - 1) / variance) * along.transpose();
  }
  return largest;
}

}  // namespace

Refit refit_spring(double mean, double variance, double stiffness, double pull, double lower, double upper) {
  const WallView view(mean, variance, stiffness, pull, lower, upper);
  const double wanted = view.free_variance * std::min(view.cut.variance, 1.0);
  const double place = view.free_mean + std::sqrt(view.free_variance) * view.cut.mean;
  return {std::max(1 / wanted - 1 / view.free_variance, 0.0),
          place / wanted - view.free_mean / view.free_variance, place, wanted,
          std::abs(place - mean) / std::sqrt(wanted) + std::abs(std::log(wanted / variance))};
}

Springs Springs::of_barrier(const VectorXd& lower, const VectorXd& upper) {
  return {lower.array().square().inverse() + upper.array().square().inverse(), VectorXd::Zero(lower.size())};
}

Expansion Springs::added_to(const Expansion& energy, const Walls& walls) const {
  if (walls.count() == 0) return energy;
  return {energy.value, energy.slope - cross_product(walls.normals, pull),
          energy.hessian + gram(stiffness.cwiseSqrt().asDiagonal() * walls.normals)};
}

FittedNormal fit_normal(const Expansion& energy, const Walls& walls, Springs start) {
  FittedNormal fit{std::move(start)};
  MatrixXd root;
  bool settled = walls.count() == 0;
  for (int sweeps = 1;; ++sweeps) {
    const Expansion total = fit.springs.added_to(energy, walls);
    root = whitener(total.hessian);
    const VectorXd whitened = -cross_product(root, total.slope);
    fit.mean = product(root, whitened);
    fit.log_mass = whitened.squaredNorm() / 2 - total.value + root.diagonal().array().log().sum();
    if (settled) break;
    settled = sweep(walls, root, fit.mean, fit.springs) < 0.05 || sweeps == 30;
  }
  const VectorXd means = product(walls.normals, fit.mean);
  const VectorXd variances = product(walls.normals, root).rowwise().squaredNorm();
  for (Index k = 0; k < walls.count(); ++k) {
    if (!(variances[k] > 0)) continue;
    // The wall's share of the mass takes the place of its spring's.
    const WallView view(means[k], variances[k], fit.springs.stiffness[k], fit.springs.pull[k], walls.lower[k],
                        walls.upper[k]);
    fit.log_mass += view.cut.log_mass + (std::log(view.free_variance / view.variance) +
                                         view.free_mean * view.free_mean / view.free_variance -
                                         view.mean * view.mean / view.variance) /
                                            2;
    const double sd = std::sqrt(view.variance);
    fit.inside *=
        std::exp(cut_normal((walls.lower[k] - view.mean) / sd, (walls.upper[k] - view.mean) / sd).log_mass);
  }
  return fit;
}

}  // namespace carom::detail
