// A problem's energy, -log density, expanded to second order in a frame.
#pragma once

#include <cstdint>

#include "prepare/frame.hpp"
#include "prepare/normal_root.hpp"
#include "prepare/row_blocks.hpp"
#include "support/families.hpp"

namespace carom::detail {

Coordinates coordinates_of(const Frame& frame);

/// A block's rows in the chain's coordinates.
inline Eigen::Map<const MatrixXd> entries_of(const RowBlock& block, Index dimension) {
  return {block.projected, RowBlock::size, dimension};
}

class Energy {
 public:
  Energy(const Problem& problem, int threads);

  /// Null unless the problem is a regression.
  const Regression* regression() const { return regression_; }
  bool is_linear_regression() const { return regression_ && has_sigma(*regression_); }
  bool is_normal() const { return normal_ != nullptr; }
  bool is_quadratic() const { return !regression_ || is_linear_regression(); }

  /// Empty unless the problem is a normal law.
  const NormalRoot& normal_root() const { return root_; }

  /// A linear regression's sigma otherwise follows the residuals at each centre.
  void hold_sigma(double sigma) { held_sigma_ = sigma; }

  /// Sets the frame's expansions at its centre, from every `stride`th row.
  void expand(Frame& frame, std::size_t stride = 1);
  /// Expands each row about a predictor that suits its response, as IRLS starts. It is safe at any centre.
  void expand_roughly(Frame& frame, std::size_t stride);
  void expand_fixed(Frame& frame) const;
  /// Gives the frame's expansions the mean of the energy's slopes and curvatures at `points`, which are
  /// columns. Returns the size of the terms that the energy there is a sum of.
  double average(Frame& frame, const MatrixXd& points);

  /// How far the rows' energy lies above its expansion at each of `points`, which are columns.
  VectorXd excess(const Frame& frame, const MatrixXd& points);
  /// The most that a unit step moved a row's predictor, in the frame that was expanded last.
  double largest_leverage() const { return largest_leverage_; }

  std::uint64_t evaluations() const { return evaluations_; }

 private:
  void expand_data(Frame& frame, std::size_t stride, bool roughly);

  const Regression* regression_;
  const Gaussian* normal_;
  NormalRoot root_;
  int threads_;
  std::optional<double> held_sigma_;
  double largest_leverage_ = 0;
  std::uint64_t evaluations_ = 0;
};

}  // namespace carom::detail
