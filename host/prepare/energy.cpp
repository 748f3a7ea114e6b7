#include "prepare/energy.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "carom/detail/machine/simd_machine.hpp"

namespace carom::detail {
namespace {

RowEnergy rough_energy(const Regression& data, std::size_t row, double eta) {
  return with_family(data.family, [&]<class F>(F) {
    if constexpr (F::has_sigma) {
      return F::energy(observation(data, row), eta);
    } else {
      const double start = F::rough_predictor(observation(data, row));
      RowEnergy energy = F::energy(observation(data, row), start);
      energy.slope += energy.curvature * (eta - start);
      return energy;
    }
  });
}

void add_block(const Regression& data, const RowBlock& block, bool roughly, Expansion& sum) {
  const SimdRoutines<double>& simd = simd_routines<double>();
  alignas(64) double slopes[RowBlock::size] = {};
  alignas(64) double curvatures[RowBlock::size] = {};
  alignas(64) double weighted[RowBlock::size];
  for (int k = 0; k < block.count; ++k) {
    const RowEnergy energy = (roughly ? rough_energy : row_energy)(data, block.row(k), block.eta[k]);
    sum.value += energy.value;
    slopes[k] = energy.slope;
    curvatures[k] = energy.curvature;
  }
  for (int j = 0; j < sum.slope.size(); ++j) {
    sum.slope[j] += simd.dot(RowBlock::size, slopes, block.column(j));
    for (int k = 0; k < RowBlock::size; ++k) weighted[k] = curvatures[k] * block.column(j)[k];
    for (int i = 0; i <= j; ++i) sum.hessian(i, j) += simd.dot(RowBlock::size, weighted, block.column(i));
  }
}

double longest_row(const RowBlock& block, Index dimension) {
  Eigen::Array<double, RowBlock::size, 1> squares = decltype(squares)::Zero();
  for (int j = 0; j < dimension; ++j) squares += decltype(squares)::Map(block.column(j)).square();
  return std::sqrt(squares.maxCoeff());
}

/// Of |residual + slopes z|^2 / 2.
Expansion least_squares(const VectorXd& residual, const MatrixXd& slopes) {
  return {residual.squaredNorm() / 2, product(slopes.transpose(), residual), gram(slopes)};
}

}  // namespace

Coordinates coordinates_of(const Frame& frame) {
  return {{frame.centre.data(), static_cast<std::size_t>(frame.centre.size())},
          {frame.basis.data(), static_cast<std::size_t>(frame.basis.size())}};
}

Energy::Energy(const Problem& problem, int threads)
    : regression_(std::get_if<Regression>(&problem.model)),
      normal_(std::get_if<Gaussian>(&problem.model)),
      root_(normal_ ? detail::normal_root(*normal_) : NormalRoot()),
      threads_(threads) {}

void Energy::expand(Frame& frame, std::size_t stride) {
  expand_fixed(frame);
  expand_data(frame, stride, false);
}

void Energy::expand_roughly(Frame& frame, std::size_t stride) {
  expand_fixed(frame);
  expand_data(frame, stride, true);
}

void Energy::expand_fixed(Frame& frame) const {
  frame.fixed = Expansion::zero(frame.dimension());
  if (frame.basis.isZero(0)) {
    // With every variable fixed, the chain still needs a coordinate to move in.
    frame.fixed.hessian.setIdentity();
  } else if (normal_) {
    const VectorXd offset =
        frame.centre - Eigen::Map<const VectorXd>(normal_->mean.data(), frame.centre.size());
    frame.fixed = least_squares(product(root_.root, offset), product(root_.root, frame.basis));
  } else if (regression_ && regression_->prior_sd) {
    VectorXd weights = VectorXd::Constant(frame.centre.size(), 1 / *regression_->prior_sd);
    if (regression_->intercept) weights[static_cast<Index>(*regression_->intercept)] = 0;
    frame.fixed = least_squares(weights.cwiseProduct(frame.centre), weights.asDiagonal() * frame.basis);
  }
}

void Energy::expand_data(Frame& frame, std::size_t stride, bool roughly) {
  frame.data = Expansion::zero(frame.dimension());
  if (!regression_) return;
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
    frame.sigma = std::sqrt(2 * frame.data.value / std::max(static_cast<double>(rows) - 1, 1.0));
  frame.sigma = held_sigma_.value_or(frame.sigma);
  frame.data *= 1 / (frame.sigma * frame.sigma);
}

VectorXd Energy::excess(const Frame& frame, const MatrixXd& points) {
  const Frame toward{frame.centre, product(frame.basis, points)};
  const std::size_t rows = regression_->response.size();
  std::vector<VectorXd> parts(RowTasks(rows, 1).count, VectorXd::Zero(points.cols()));
  for_each_block(*regression_, coordinates_of(toward), 1, threads_, [&](const RowBlock& block) {
    for (int j = 0; j < points.cols(); ++j) {
      for (int k = 0; k < block.count; ++k) {
        const double step = block.column(j)[k];
        if (std::abs(step) < 1) continue;  // The expansion holds that far.
        const RowEnergy near = row_energy(*regression_, block.row(k), block.eta[k]);
        parts[block.task][j] += row_energy(*regression_, block.row(k), block.eta[k] + step).value -
                                near.value - step * (near.slope + step * near.curvature / 2);
      }
    }
  });
  evaluations_ += rows;
  return std::accumulate(parts.begin() + 1, parts.end(), parts.front());
}

}  // namespace carom::detail
