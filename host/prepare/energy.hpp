// A problem's energy, -log density, expanded to second order in a frame.
#pragma once

#include <cstdint>

#include "prepare/density_calls.hpp"
#include "prepare/frame.hpp"
#include "prepare/normal_root.hpp"
#include "prepare/row_blocks.hpp"
#include "prepare/spread_rows.hpp"
#include "support/families.hpp"

namespace carom::detail {

Coordinates coordinates_of(const Frame& frame);

/// A block's rows in the chain's coordinates.
inline Eigen::Map<const MatrixXd> entries_of(const RowBlock& block, Index dimension) {
  return {block.projected, RowBlock::size, dimension};
}

/// Holds form . x within about `width` of `aim`.
struct Spring {
  VectorXd form;
  double aim = 0;
  double width = 1;
};

/// A change of the energy that leads a descent to some other mode.
struct Bias {
  std::vector<Spring> springs;
  std::vector<std::size_t> released;  ///< Parameters whose priors are all but taken away.
};

/// Changes the curvature of the data's part, and not its slope at `point`, so that the whole energy's is at
/// least `least` in every direction. A negative one changes its sign.
void make_convex(Frame& frame, const VectorXd& point, double least);

class Energy {
 public:
  Energy(const Problem& problem, int threads);
  /// Of a user's density, which must outlive it. Only tested legs' pilot can use this one.
  explicit Energy(DensityCalls& density) : density_(&density) {}

  DensityCalls* density() const { return density_; }
  /// Null unless the problem is a regression.
  const Regression* regression() const { return regression_; }
  /// Whether it is a Gaussian regression whose sigma is drawn given the coefficients.
  bool is_linear_regression() const { return regression_ && has_sigma(*regression_) && !spread_; }
  bool is_normal() const { return normal_ != nullptr; }
  bool is_quadratic() const { return !regression_ || is_linear_regression(); }

  /// Empty unless only tested legs can take the problem. Its energy then need not be convex.
  const std::string& what_needs_legs() const { return what_needs_legs_; }
  bool needs_legs() const { return !what_needs_legs_.empty(); }
  /// Null unless chains move in the family's own parameters.
  const SpreadRows* spread_rows() const { return spread_.get(); }
  /// The rows that a pass reads.
  const Regression& rows() const { return spread_ ? spread_->rows() : *regression_; }

  // One for each of a regression's variables.
  const std::vector<std::string>& names() const { return names_; }
  const std::vector<Prior>& priors() const { return priors_; }
  /// Whether a variable is the logarithm of its parameter.
  bool is_logged(std::size_t variable) const;
  VectorXd parameters_at(VectorXd variables) const;
  /// In the variable.
  RowEnergy prior_at(std::size_t variable, double value) const;

  /// Empty unless the problem is a normal law.
  const NormalRoot& normal_root() const { return root_; }

  /// A linear regression's sigma otherwise follows the residuals at each centre.
  void hold_sigma(double sigma) { held_sigma_ = sigma; }
  void set_bias(Bias bias);

  /// Sets the frame's expansions at its centre, from every `stride`th row. Curvature that is negative is made
  /// positive, and a scale is charged for the room that it leaves the coefficients.
  void expand(Frame& frame, std::size_t stride = 1);
  /// Expands each row about a predictor that suits its response, as IRLS starts. It is safe at any centre.
  void expand_roughly(Frame& frame, std::size_t stride);
  /// See SpreadRows.
  void measure_room(const Frame& frame);
  void expand_fixed(Frame& frame) const;
  /// Gives the frame's expansions the mean of the energy's slopes and curvatures at `points`, which are
  /// columns. Returns the size of the terms that the energy there is a sum of.
  double average(Frame& frame, const MatrixXd& points);

  /// How far the energy lies above its expansion at each of `points`, which are columns.
  VectorXd excess(const Frame& frame, const MatrixXd& points);
  /// The most that a unit step moved a row's predictor, in the frame that was expanded last.
  double largest_leverage() const { return largest_leverage_; }

  std::uint64_t evaluations() const { return evaluations_; }

 private:
  void expand_data(Frame& frame, std::size_t stride, bool roughly);
  /// Of the priors for which is_taken(prior) holds, with a heavy one as if it were normal.
  template <class IsTaken>
  Expansion quadratic_priors(const Frame& frame, IsTaken is_taken) const;
  /// What only tested legs can take: rows with a spread, the scale's own energy, and heavy priors.
  Averaged average_unbounded(const Frame& frame, const MatrixXd& points, std::size_t stride);

  DensityCalls* density_ = nullptr;
  const Regression* regression_ = nullptr;
  const Gaussian* normal_ = nullptr;
  NormalRoot root_;
  int threads_ = 1;
  std::string what_needs_legs_;
  std::unique_ptr<SpreadRows> spread_;
  std::vector<std::string> names_;
  std::vector<Prior> priors_;
  std::vector<Prior> biased_priors_;
  std::vector<Spring> springs_;
  std::optional<double> held_sigma_;
  double largest_leverage_ = 0;
  std::uint64_t evaluations_ = 0;
};

}  // namespace carom::detail
