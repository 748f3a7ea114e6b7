#include "prepare/sigma_profile.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace carom::detail {
namespace {

constexpr int coarse_stride = 4;
/// In log sigma, from the frame's. Further out, one of the two Hessians drowns in the other's rounding.
constexpr double profile_reach = 14;
constexpr double reach_toward_exact_fit = 9;
/// What lies this far below the peak's log density is left out.
constexpr double negligible_depth = 16;

bool is_nearly_diagonal(const MatrixXd& matrix) {
  const VectorXd roots = matrix.diagonal().cwiseAbs().cwiseSqrt();
  for (Index j = 0; j < matrix.cols(); ++j)
    for (Index i = 0; i < j; ++i)
      if (std::abs(matrix(i, j)) > 1e-6 * roots[i] * roots[j] + 1e-14) return false;
  return true;
}

/// The squared distances of some points from their weighted centre, and the mean of those.
struct Scatter {
  std::vector<double> squares;
  double mean = 0;

  template <class Point>
  Scatter(const std::vector<const SigmaProfile::Node*>& nodes, const std::vector<double>& shares,
          Point point) {
    VectorXd centre = 0 * point(*nodes.front());
    for (std::size_t k = 0; k < nodes.size(); ++k) centre += shares[k] * point(*nodes[k]);
    for (std::size_t k = 0; k < nodes.size(); ++k)
      mean += shares[k] * squares.emplace_back((point(*nodes[k]) - centre).squaredNorm());
  }
};

}  // namespace

double least_half_residual(const Frame& frame) {
  const VectorXd explained = product(whitener(frame.data.hessian).transpose(), frame.data.slope);
  return std::max(frame.data.value - explained.squaredNorm() / 2, 0.0);
}

SigmaProfile::SigmaProfile(const Frame& frame, const std::vector<Constraint>& walls, double rows,
                           bool has_variance)
    : frame_(frame),
      walls_(walls, frame),
      freedom_(rows - 1),
      has_variance_(has_variance),
      diagonal_(walls.empty() && is_nearly_diagonal(frame.data.hessian) &&
                is_nearly_diagonal(frame.fixed.hessian)),
      unit_(std::min(0.125, 1 / std::sqrt(2 * freedom_))) {
  const double lowest = rows < static_cast<double>(frame.dimension() + 1)
                            ? -reach_toward_exact_fit
                            : std::log(2 * least_half_residual(frame) / freedom_) / 2 - 2;
  const auto place = [&](double log_sigma) {
    return coarse_stride * static_cast<int>(std::lround(log_sigma / (coarse_stride * unit_)));
  };
  add_node(0, Springs::of_barrier(walls_.lower, walls_.upper));
  for (const double end : {std::clamp(lowest, -profile_reach, -1.0), profile_reach})
    add_node(place(end), nodes_.at(0).coefficients.springs);
  refine(coarse_stride);
}

Expansion SigmaProfile::energy(double log_sigma) const {
  Expansion sum = frame_.data;
  return (sum *= std::exp(-2 * log_sigma)) += frame_.fixed;
}

VectorXd SigmaProfile::diagonal_precision(const Node& node) const {
  return std::exp(-2 * node.log_sigma) * frame_.data.hessian.diagonal().cwiseMax(0) +
         frame_.fixed.hessian.diagonal().cwiseMax(0) +
         product(walls_.normals.cwiseAbs2().transpose(), node.coefficients.springs.stiffness);
}

MatrixXd SigmaProfile::precision(const Node& node) const {
  return node.coefficients.springs.added_to(energy(node.log_sigma), walls_).hessian;
}

void SigmaProfile::add_node(int place, const Springs& start) {
  Node& node = nodes_[place] = {place * unit_};
  FittedNormal& fit = node.coefficients;
  if (diagonal_) {
    const double weight = std::exp(-2 * node.log_sigma);
    const VectorXd slope = weight * frame_.data.slope + frame_.fixed.slope;
    const VectorXd precisions = diagonal_precision(node);
    fit.mean = -slope.cwiseQuotient(precisions);
    fit.log_mass = -weight * frame_.data.value - frame_.fixed.value -
                   (slope.dot(fit.mean) + precisions.array().log().sum()) / 2;
  } else {
    fit = fit_normal(energy(node.log_sigma), walls_, start);
  }
  node.log_density = std::isfinite(fit.log_mass) ? fit.log_mass - freedom_ * node.log_sigma : -1e300;
  if (!best_ || node.log_density > best_->log_density) best_ = &node;
}

/// The coefficients' log mass is convex in 1 / sigma^2, so between two nodes it lies below their chord.
double SigmaProfile::highest_between(const Node& low, const Node& high) const {
  const double from = std::exp(-2 * high.log_sigma);
  const double to = std::exp(-2 * low.log_sigma);
  const double top = high.log_density + freedom_ * high.log_sigma;
  const double fall = std::max(top - low.log_density - freedom_ * low.log_sigma, 0.0) / (to - from);
  const double weight = std::clamp(freedom_ / (2 * fall), from, to);
  return std::max(
      {top - fall * (weight - from) + freedom_ * std::log(weight) / 2, low.log_density, high.log_density});
}

/// A light mode still counts if it is so far away that it adds to the variance.
bool SigmaProfile::counts(double log_density, const Node& at) const {
  const double distance = std::pow(std::expm1(at.log_sigma - best_->log_sigma) / unit_, 2) +
                          (at.coefficients.mean - best_->coefficients.mean).squaredNorm();
  const double bonus = has_variance_ && std::isfinite(distance) ? std::log1p(distance) : 0;
  return log_density + bonus > best_->log_density - negligible_depth;
}

void SigmaProfile::refine(int stride) {
  for (bool split = true; split;) {
    split = false;
    for (auto low = nodes_.begin(), high = std::next(low); high != nodes_.end(); low = high++) {
      const int gap = (high->first - low->first) / stride;
      const double highest = highest_between(low->second, high->second);
      if (gap < 2 || !(counts(highest, low->second) || counts(highest, high->second))) continue;
      const Node& likelier = low->second.log_density > high->second.log_density ? low->second : high->second;
      add_node(low->first + gap / 2 * stride, likelier.coefficients.springs);
      split = true;
    }
  }
}

std::vector<const SigmaProfile::Node*> SigmaProfile::nodes() const {
  std::vector<const Node*> kept;
  for (const auto& [place, node] : nodes_)
    if (counts(node.log_density, node)) kept.push_back(&node);
  return kept;
}

std::vector<double> SigmaProfile::shares() const {
  std::vector<double> shares;
  for (const Node* node : nodes()) shares.push_back(std::exp(node->log_density - best_->log_density));
  const double total = std::reduce(shares.begin(), shares.end());
  for (double& share : shares) share /= total;
  return shares;
}

double SigmaProfile::width() const {
  return std::sqrt(Scatter(nodes(), shares(), [](const Node& node) {
                     return VectorXd::Constant(1, node.log_sigma);
                   }).mean);
}

std::vector<double> SigmaProfile::importances() const {
  const std::vector<const Node*> kept = nodes();
  std::vector<double> values(kept.size(), 1);
  if (!has_variance_) return values;
  const Scatter sigma(kept, shares(), [&](const Node& node) {
    return VectorXd::Constant(1, std::exp(node.log_sigma - best_->log_sigma) / unit_);
  });
  const Scatter coefficients(kept, shares(), [](const Node& node) { return node.coefficients.mean; });
  // Within a node, both have a variance of about 1.
  for (std::size_t k = 0; k < kept.size(); ++k)
    values[k] += sigma.squares[k] / (1 + sigma.mean) + coefficients.squares[k] / (1 + coefficients.mean);
  return values;
}

std::vector<SigmaProfile::Mode> SigmaProfile::modes() const {
  constexpr double least_valley = 3;
  const std::vector<const Node*> kept = nodes();
  const std::vector<double> share = shares();
  const std::vector<double> importance = importances();
  std::vector<Mode> found;
  Mode mode{kept.front()};
  double matters = 0;
  double valley = INFINITY;
  const auto close = [&] {
    if (matters > 1e-3) found.push_back(mode);
    matters = 0;
  };
  for (std::size_t k = 0; k < kept.size(); ++k) {
    const Node& node = *kept[k];
    if (k > 0 && node.log_sigma - kept[k - 1]->log_sigma > (coarse_stride + 0.5) * unit_) valley = -INFINITY;
    if (std::min(node.log_density, mode.peak->log_density) - valley > least_valley) {
      close();
      mode = {&node};
    }
    if (node.log_density >= mode.peak->log_density) {
      mode.peak = &node;
      valley = INFINITY;
    }
    valley = std::min(valley, node.log_density);
    mode.weight += share[k];
    matters += share[k] * importance[k];
  }
  close();
  std::ranges::sort(found, std::greater(), &Mode::weight);
  return found;
}

}  // namespace carom::detail
