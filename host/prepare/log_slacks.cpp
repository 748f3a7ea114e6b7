#include "prepare/log_slacks.hpp"

#include <algorithm>
#include <cmath>

namespace carom::detail {

LogSlacks::LogSlacks(const Region& region, const VectorXd& centre, std::span<const SlackBlock> blocks,
                     bool is_single_precision)
    : origin_(centre),
      centre_(centre),
      bounds_(VectorXd::Constant(centre.size(), NAN)),
      precision_(is_single_precision ? 0x1p-24 : 0x1p-53),
      smallest_(is_single_precision ? 1e-35 : 1e-290) {
  const Index dimension = region.basis.cols();
  const Index slots = dimension + std::ranges::count_if(blocks, &SlackBlock::is_simplex);
  MatrixXd columns = MatrixXd::Zero(centre.size(), slots);
  columns.leftCols(dimension) = region.basis;
  centre_slacks_ = VectorXd::Zero(slots);
  is_logged_.setConstant(slots, false);
  Index spare = dimension;
  for (const SlackBlock& block : blocks) {
    parts_.push_back({block.coordinates, block.is_simplex()});
    if (block.is_simplex()) parts_.back().slots.push_back(spare++);
    add_block(region, block, columns);
  }
  origin_ -= columns * centre_slacks_;
  // What is left of a cancellation would hide a slack that is smaller.
  origin_ = (origin_.array().abs() < 1e-13 * centre.array().abs()).select(0, origin_);
  origin_ = bounds_.array().isNaN().select(origin_, bounds_);
  columns_ = columns.sparseView();
  latent_.basis = MatrixXd::Identity(centre.size(), dimension);
  latent_.interior = latent_of(centre);
  sort_walls(region, columns);
}

void LogSlacks::add_block(const Region& region, const SlackBlock& block, MatrixXd& columns) {
  const std::vector<Index>& slots = parts_.back().slots;
  columns(Eigen::all, slots) = product(region.basis(Eigen::all, block.coordinates), block.inverse);
  centre_slacks_(slots) = block.values;
  for (Index k = 0; k < std::ssize(block.sides); ++k) {
    const auto [place, is_upper, is_logged] = block.sides[k];
    const Constraint& wall = region.walls[place];
    is_logged_[slots[k]] = is_logged;
    if (!is_logged || wall.terms.size() > 1) continue;
    // A variable is reckoned from its own bound, and so keeps the digits of a tiny slack.
    const auto j = static_cast<Index>(wall.terms[0].parameter);
    const double bound = (is_upper ? wall.upper : wall.lower) / wall.terms[0].coefficient;
    if (std::abs(bounds_[j]) <= std::abs(bound)) continue;
    bounds_[j] = bound;
    columns.row(j).setZero();
    columns(j, slots[k]) = (centre_[j] - bound) / block.values[k];
  }
}

void LogSlacks::sort_walls(const Region& region, const MatrixXd& columns) {
  for (const Constraint& wall : region.walls) {
    Eigen::ArrayXd slopes = Eigen::ArrayXd::Zero(columns.cols()), sizes = slopes;
    double at_origin = 0;
    for (const auto& [j, coefficient] : wall.terms) {
      const Eigen::ArrayXd term = coefficient * columns.row(static_cast<Index>(j));
      slopes += term;
      sizes += term.abs();
      at_origin += coefficient * origin_[static_cast<Index>(j)];
    }
    slopes = (slopes.abs() > 1e-13 * sizes).select(slopes, 0);
    if ((slopes != 0 && is_logged_).any()) {
      curved_.push_back(wall);
      continue;
    }
    Constraint& flat =
        latent_.walls.emplace_back(Constraint{{}, wall.lower - at_origin, wall.upper - at_origin, wall.text});
    for (Index j = 0; j < slopes.size(); ++j)
      if (slopes[j] != 0) flat.terms.push_back({static_cast<std::size_t>(j), slopes[j]});
  }
}

LogSlacks::Placed LogSlacks::place(const MatrixView& latent) const {
  Placed placed{MatrixXd::Zero(columns_.cols(), latent.cols()), VectorXd::Zero(latent.cols())};
  placed.slacks.topRows(latent_.basis.cols()) = latent.topRows(latent_.basis.cols());
  for (Index k = 0; k < latent.cols(); ++k) {
    double* const slacks = &placed.slacks(0, k);
    for (const auto& [slots, is_simplex] : parts_) {
      double largest = 0, sum = 0, logarithms = 0;
      for (const Index j : slots) largest = is_simplex ? std::max(largest, slacks[j]) : 0;
      for (const Index j : slots) {
        if (!is_logged_[j]) continue;
        logarithms += slacks[j] - largest;
        sum += slacks[j] = std::exp(slacks[j] - largest);
      }
      placed.log_jacobians[k] += logarithms;
      if (!is_simplex) continue;
      placed.log_jacobians[k] -= static_cast<double>(slots.size()) * std::log(sum);
      for (const Index j : slots) slacks[j] *= 1 / sum;
    }
  }
  placed.variables = (columns_ * placed.slacks).colwise() + origin_;
  return placed;
}

VectorXd LogSlacks::latent_of(const VectorXd& variables) const {
  const Index dimension = latent_.basis.cols();
  VectorXd slacks = centre_slacks_;
  if (variables != centre_) {
    MatrixXd moves = columns_.leftCols(dimension);
    for (const auto& [slots, is_simplex] : parts_)
      for (std::size_t k = 0; is_simplex && k + 1 < slots.size(); ++k)
        moves.col(slots[k]) -= columns_.col(slots.back());
    slacks.head(dimension) += product(left_inverse(moves), variables - centre_);
  }
  VectorXd latent = VectorXd::Zero(variables.size());
  latent.head(dimension) = slacks.head(dimension);
  for (const auto& [slots, is_simplex] : parts_) {
    const std::span own(slots.data(), slots.size() - is_simplex);
    const double last = is_simplex ? slacks[slots.back()] - (slacks(own) - centre_slacks_(own)).sum() : 1;
    for (const Index j : own)
      if (is_logged_[j]) latent[j] = std::log(slacks[j] / last);
  }
  return latent;
}

void LogSlacks::pull_back(const Placed& placed, VectorXd& energies, MatrixXd& gradients) const {
  energies -= placed.log_jacobians;
  MatrixXd all_slopes = columns_.transpose() * gradients;
  for (Index k = 0; k < energies.size(); ++k) {
    const double* const slacks = &placed.slacks(0, k);
    double* const slopes = &all_slopes(0, k);
    for (const auto& [slots, is_simplex] : parts_) {
      double sum = 0;
      for (const Index j : slots)
        if (is_logged_[j]) sum += slopes[j] = slopes[j] * slacks[j] - 1;
      for (const Index j : slots) slopes[j] -= is_simplex ? slacks[j] * sum : 0;
    }
  }
  gradients.setZero();
  gradients.topRows(latent_.basis.cols()) = all_slopes.topRows(latent_.basis.cols());
}

const Constraint* LogSlacks::wall_near(const Eigen::Ref<const VectorXd>& variables, double roundings) const {
  for (const Constraint& wall : curved_) {
    double sum = 0, size = 0;
    for (const auto& [j, coefficient] : wall.terms) {
      sum += coefficient * variables[static_cast<Index>(j)];
      size += std::abs(coefficient * variables[static_cast<Index>(j)]);
    }
    if (!(std::min(sum - wall.lower, wall.upper - sum) > roundings * (precision_ * size + smallest_)))
      return &wall;
  }
  return nullptr;
}

VectorXd LogSlacks::towards(std::size_t block, Index side, double factor) const {
  const auto& [slots, is_simplex] = parts_[block];
  VectorXd slacks = centre_slacks_;
  slacks[slots[side]] *= factor;
  if (is_simplex) slacks(slots) /= slacks(slots).sum();
  return origin_ + columns_ * slacks;
}

}  // namespace carom::detail
