#include "prepare/energy.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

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

using BlockColumn = Eigen::Matrix<double, RowBlock::size, 1>;

void add_derivatives(const RowBlock& block, const BlockColumn& slopes, const BlockColumn& curvatures,
                     Expansion& sum) {
  const SimdRoutines<double>& simd = simd_routines<double>();
  const auto dimension = static_cast<int>(sum.slope.size());
  for (int j = 0; j < dimension; ++j)
    sum.slope[j] += simd.dot(RowBlock::size, slopes.data(), block.column(j));
  if (dimension >= RowBlock::least_columns_for_blas)
    return add_upper_gram(curvatures.cwiseMax(0).cwiseSqrt().asDiagonal() * entries_of(block, dimension),
                          sum.hessian);
  for (int j = 0; j < dimension; ++j) {
    const BlockColumn weighted = curvatures.cwiseProduct(BlockColumn::Map(block.column(j)));
    for (int i = 0; i <= j; ++i)
      sum.hessian(i, j) += simd.dot(RowBlock::size, weighted.data(), block.column(i));
  }
}

void add_block(const Regression& data, const RowBlock& block, bool roughly, Expansion& sum) {
  BlockColumn slopes = BlockColumn::Zero();
  BlockColumn curvatures = slopes;
  for (int k = 0; k < block.count; ++k) {
    const RowEnergy energy = (roughly ? rough_energy : row_energy)(data, block.row(k), block.eta[k]);
    sum.value += energy.value;
    slopes[k] = energy.slope;
    curvatures[k] = energy.curvature;
  }
  add_derivatives(block, slopes, curvatures, sum);
}

/// Adds the size of the rows' terms to the value. A lone point on a row's cliff is left out of that row:
/// cliffs turn chains back whatever the law, and so rare a point says nothing of the mean.
void add_averaged_block(const Regression& data, const RowBlock& block, const MatrixXd& points,
                        Expansion& sum) {
  const MatrixXd steps = product(entries_of(block, points.rows()), points);
  const VectorXd middles = steps.rowwise().mean();
  BlockColumn slopes = BlockColumn::Zero();
  BlockColumn curvatures = slopes;
  for (int k = 0; k < block.count; ++k) {
    RowEnergy all;
    RowEnergy steepest;
    for (Index j = 0; j < points.cols(); ++j) {
      const RowEnergy one = row_energy(data, block.row(k), block.eta[k] + steps(k, j));
      all = {all.value + std::abs(one.value), all.slope + one.slope, all.curvature + one.curvature};
      if (one.curvature > steepest.curvature) steepest = one;
    }
    const auto count = static_cast<double>(points.cols());
    if (count >= 16 && steepest.curvature > 0.9 * all.curvature)
      all = {all.value, all.slope - steepest.slope, all.curvature - steepest.curvature};
    curvatures[k] = all.curvature / count;
    slopes[k] = all.slope / count - curvatures[k] * middles[k];
    sum.value +=
        all.value / count + observation(data, block.row(k)).trials +
        (std::abs(all.slope) + all.curvature) / count * (std::abs(block.eta[k]) + std::abs(middles[k]));
  }
  add_derivatives(block, slopes, curvatures, sum);
}

double longest_row(const RowBlock& block, Index dimension) {
  Eigen::Array<double, RowBlock::size, 1> squares = decltype(squares)::Zero();
  for (int j = 0; j < dimension; ++j) squares += decltype(squares)::Map(block.column(j)).square();
  return std::sqrt(squares.maxCoeff());
}

/// Of |residual + slopes z|^2 / 2.
Expansion least_squares(const VectorXd& residual, const MatrixXd& slopes) {
  return {residual.squaredNorm() / 2, cross_product(slopes, residual), gram(slopes)};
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

double Energy::average(Frame& frame, const MatrixXd& points) {
  expand_fixed(frame);
  if (!regression_) return points.colwise().squaredNorm().maxCoeff();
  const auto rows = static_cast<double>(regression_->response.size());
  if (is_linear_regression()) {
    const Expansion& data = frame.data;
    const VectorXd rise =
        (points.array() * ((product(data.hessian, points) / 2).colwise() + data.slope).array())
            .colwise()
            .sum();
    const double variance = 2 * (data.value + rise.mean()) / (rows - 1);
    frame.sigma *= std::sqrt(variance);
    frame.data *= 1 / variance;
    return points.colwise().squaredNorm().maxCoeff();
  }
  frame.data = Expansion::zero(frame.dimension());
  std::vector<Expansion> parts(RowTasks(regression_->response.size(), 1).count, frame.data);
  for_each_block(*regression_, coordinates_of(frame), 1, threads_, [&](const RowBlock& block) {
    add_averaged_block(*regression_, block, points, parts[block.task]);
  });
  for (const Expansion& part : parts) frame.data += part;
  frame.data.hessian.triangularView<Eigen::StrictlyLower>() = frame.data.hessian.transpose();
  evaluations_ += regression_->response.size() * points.cols();
  return std::exchange(frame.data.value, 0);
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
