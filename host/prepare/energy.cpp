#include "prepare/energy.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <utility>

#include "prepare/curve_rows.hpp"
#include "prepare/gradient_fit.hpp"
#include "support/parameters.hpp"

namespace carom::detail {

void make_convex(Frame& frame, const VectorXd& point, double least) {
  const MatrixXd hessian = frame.data.hessian + frame.fixed.hessian;
  if (!hessian.allFinite() || !frame.data.slope.allFinite()) {
    frame.data = Expansion::zero(frame.dimension());
    frame.data.value = INFINITY;
    return;
  }
  if (cholesky(hessian - least * MatrixXd::Identity(hessian.rows(), hessian.cols()))) return;
  const auto [values, vectors] = spectrum(hessian);
  const VectorXd lack = values.cwiseAbs().cwiseMax(least) - values;
  const MatrixXd change = gram(lack.cwiseSqrt().asDiagonal() * vectors.transpose());
  frame.data.hessian += change;
  frame.data.slope -= product(change, point);
}

Coordinates coordinates_of(const Frame& frame) {
  return {{frame.centre.data(), static_cast<std::size_t>(frame.centre.size())},
          {frame.basis.data(), static_cast<std::size_t>(frame.basis.size())}};
}

Energy::Energy(const Problem& problem, int threads)
    : regression_(std::get_if<Regression>(&problem.model)),
      normal_(std::get_if<Gaussian>(&problem.model)),
      root_(normal_ ? detail::normal_root(*normal_) : NormalRoot()),
      threads_(threads),
      what_needs_legs_(detail::what_needs_legs(problem)) {
  if (!regression_) return;
  if (moves_in_own_parameters(problem)) spread_ = std::make_unique<SpreadRows>(problem, threads);
  priors_ = priors_of(*regression_);
  names_ = spread_ ? parameter_names(problem) : problem.names;
  priors_.resize(names_.size());
  set_bias({});
}

bool Energy::is_logged(std::size_t variable) const {
  return spread_ && variable == scale_place(*regression_) && spread_->scale()->is_logged;
}

VectorXd Energy::parameters_at(VectorXd variables) const {
  const Index last = variables.size() - 1;
  if (is_logged(last)) variables[last] = std::exp(variables[last]);
  return variables;
}

RowEnergy Energy::prior_at(std::size_t variable, double value) const {
  const Prior& prior = biased_priors_[variable];
  return is_logged(variable) ? prior_energy_in_logarithm(prior, std::exp(value)) : prior_energy(prior, value);
}

void Energy::set_bias(Bias bias) {
  springs_ = std::move(bias.springs);
  biased_priors_ = priors_;
  for (const std::size_t j : bias.released) biased_priors_[j].scale *= 1e6;
}

void Energy::expand(Frame& frame, std::size_t stride) {
  expand_fixed(frame);
  expand_data(frame, stride, false);
  if (!needs_legs()) return;
  const VectorXd origin = VectorXd::Zero(frame.dimension());
  Averaged rest = average_unbounded(frame, origin, stride);
  if (spread_ && spread_->scale())
    rest.add_term(frame, frame.centre.size() - 1, origin, [&](double x) { return spread_->crowding(x); });
  frame.data += {rest.values[0], std::move(rest.slope), std::move(rest.hessian)};
  make_convex(frame, origin, 0);
}

void Energy::expand_roughly(Frame& frame, std::size_t stride) {
  expand_fixed(frame);
  expand_data(frame, stride, true);
  if (spread_) frame.data = spread_->expand_roughly(frame);
  if (needs_legs()) frame.fixed += quadratic_priors(frame, is_heavy);
}

void Energy::measure_room(const Frame& frame) {
  if (spread_) spread_->measure_room(frame);
}

template <class IsTaken>
Expansion Energy::quadratic_priors(const Frame& frame, IsTaken is_taken) const {
  VectorXd weights = VectorXd::Zero(frame.centre.size());
  VectorXd places = weights;
  VectorXd rates = weights;
  for (const Prior& prior : biased_priors_) {
    const auto j = static_cast<Index>(prior.parameter);
    if (is_flat(prior) || !is_taken(prior) || prior.parameter == scale_place(*regression_)) continue;
    (prior.law == Prior::Law::exponential ? rates : weights)[j] = 1 / prior.scale;
    places[j] = prior.location;
  }
  Expansion sum = Expansion::zero(frame.dimension());
  if (!weights.isZero(0))
    sum = Expansion::of_squares(weights.cwiseProduct(frame.centre - places),
                                weights.asDiagonal() * frame.basis);
  sum.value += rates.dot(frame.centre);
  sum.slope += cross_product(frame.basis, rates);
  return sum;
}

void Energy::expand_fixed(Frame& frame) const {
  frame.fixed = Expansion::zero(frame.dimension());
  if (frame.basis.isZero(0)) {
    // With every variable fixed, the chain still needs a coordinate to move in.
    frame.fixed.hessian.setIdentity();
  } else if (normal_) {
    const VectorXd offset =
        frame.centre - Eigen::Map<const VectorXd>(normal_->mean.data(), frame.centre.size());
    frame.fixed = Expansion::of_squares(product(root_.root, offset), product(root_.root, frame.basis));
  } else if (regression_) {
    frame.fixed = quadratic_priors(frame, std::not_fn(is_heavy));
  }
  if (springs_.empty()) return;
  MatrixXd forms(frame.centre.size(), std::ssize(springs_));
  VectorXd strains(forms.cols());
  for (Index k = 0; k < forms.cols(); ++k) {
    const auto& [form, aim, width] = springs_[k];
    forms.col(k) = form / width;
    strains[k] = (form.dot(frame.centre) - aim) / width;
  }
  frame.fixed += Expansion::of_squares(strains, cross_product(forms, frame.basis));
}

void Energy::expand_data(Frame& frame, std::size_t stride, bool roughly) {
  frame.data = Expansion::zero(frame.dimension());
  if (!regression_ || spread_) return;
  const std::size_t rows = regression_->response.size();
  std::vector<Expansion> parts(RowTasks(rows, stride).count, frame.data);
  std::vector<double> leverages(parts.size());
  for_each_block(*regression_, coordinates_of(frame), stride, threads_, [&](const RowBlock& block) {
    add_block(*regression_, block, roughly, parts[block.task]);
    leverages[block.task] = std::max(leverages[block.task], longest_row(block, frame.dimension()));
  });
  largest_leverage_ = std::ranges::max(leverages);
  for (const Expansion& part : parts) frame.data += part;
  frame.data.hessian.triangularView<Eigen::StrictlyLower>() = frame.data.hessian.transpose();
  frame.data *= static_cast<double>(stride);
  evaluations_ += (rows + stride - 1) / stride;
  if (!is_linear_regression()) return;
  // An exact fit at this centre says nothing about sigma, so the last value stays.
  if (frame.data.value > 0)
    frame.sigma = std::sqrt(2 * frame.data.value / std::max(total_weight(*regression_) - 1, 1.0));
  frame.sigma = held_sigma_.value_or(frame.sigma);
  frame.data *= 1 / (frame.sigma * frame.sigma);
}

Averaged Energy::average_unbounded(const Frame& frame, const MatrixXd& points, std::size_t stride) {
  Averaged sum =
      spread_ ? spread_->average(frame, points, stride) : Averaged::zero(frame.dimension(), points.cols());
  if (spread_) evaluations_ += rows().response.size() / stride * points.cols();
  for (const Prior& prior : biased_priors_) {
    const auto j = static_cast<Index>(prior.parameter);
    if (prior.parameter == scale_place(*regression_)) {
      ScaleEnergy scale = *spread_->scale();
      scale.prior = prior;
      sum.add_term(frame, j, points, [&](double x) { return scale.at(x); });
    } else if (is_heavy(prior)) {
      sum.add_term(frame, j, points, [&](double x) { return prior_energy(prior, x); });
      // Its square would overflow a float.
      if (std::abs(frame.centre[j] - prior.location) > 1e15 * prior.scale * std::sqrt(prior.df))
        sum.size += 1e7;
    }
  }
  return sum;
}

double Energy::average(Frame& frame, const MatrixXd& points) {
  expand_fixed(frame);
  if (density_) {
    // No gradient shows an edge where the density drops to 0.
    if (density_->has_met_zeros() && points.cols() > 1) {
      fit_to_moments(frame.data, points);
    } else {
      fit_to_gradients(frame.data, points, density_->at(frame, points).gradients);
    }
    make_convex(frame, points.rowwise().mean(), 0.1);
  }
  if (!regression_) return points.colwise().squaredNorm().maxCoeff();
  if (is_linear_regression()) {
    const double variance =
        2 * (frame.data.value + frame.data.rises(points).mean()) / (total_weight(*regression_) - 1);
    frame.sigma *= std::sqrt(variance);
    frame.data *= 1 / variance;
    return points.colwise().squaredNorm().maxCoeff();
  }
  frame.data = Expansion::zero(frame.dimension());
  if (!spread_) {
    std::vector<Expansion> parts(RowTasks(regression_->response.size(), 1).count, frame.data);
    for_each_block(*regression_, coordinates_of(frame), 1, threads_, [&](const RowBlock& block) {
      add_averaged_block(*regression_, block, points, parts[block.task]);
    });
    for (const Expansion& part : parts) frame.data += part;
    frame.data.hessian.triangularView<Eigen::StrictlyLower>() = frame.data.hessian.transpose();
    evaluations_ += regression_->response.size() * points.cols();
  }
  if (needs_legs()) {
    const VectorXd mean = points.rowwise().mean();
    const Averaged rest = average_unbounded(frame, points, 1);
    frame.data += {rest.size, rest.slope - product(rest.hessian, mean), rest.hessian};
    // A few points say little of a mean that has both signs, so the law grows at most threefold at once.
    make_convex(frame, mean, 0.1);
  }
  return std::exchange(frame.data.value, 0);
}

VectorXd Energy::excess(const Frame& frame, const MatrixXd& points) {
  VectorXd sum = VectorXd::Zero(points.cols());
  if (!spread_) {
    const Frame toward{frame.centre, product(frame.basis, points)};
    const std::size_t rows = regression_->response.size();
    std::vector<VectorXd> parts(RowTasks(rows, 1).count, sum);
    for_each_block(*regression_, coordinates_of(toward), 1, threads_,
                   [&](const RowBlock& block) { add_excess(*regression_, block, parts[block.task]); });
    evaluations_ += rows;
    sum = std::accumulate(parts.begin() + 1, parts.end(), parts.front());
  }
  if (!needs_legs()) return sum;
  const Averaged near = average_unbounded(frame, VectorXd::Zero(frame.dimension()), 1);
  sum += average_unbounded(frame, points, 1).values - Expansion{0, near.slope, near.hessian}.rises(points);
  return sum.array() - near.values[0];
}

}  // namespace carom::detail
