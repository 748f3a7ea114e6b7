// Calls of a user's log density, which always takes the same number of points.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <string>

#include "carom/density.hpp"
#include "engine/built_in_model.hpp"
#include "engine/model_info.hpp"
#include "prepare/frame.hpp"
#include "prepare/log_slacks.hpp"

namespace carom::detail {

/// Where the density is 0, the energy is infinite. A gradient need not be finite.
struct EnergiesAt {
  VectorXd energies;
  MatrixXd gradients;
};

class DensityCalls {
 public:
  /// The arguments must outlive it.
  DensityCalls(const LogDensity& density, const std::vector<std::string>& names, Index width)
      : density_(density), names_(names), width_(width) {}

  Index width() const { return width_; }
  const std::vector<std::string>& names() const { return names_; }

  /// From now on, points and gradients are latent ones; or with null, the variables' own again.
  void move_in(std::shared_ptr<const LogSlacks> slacks) { slacks_ = std::move(slacks); }
  VectorXd variables_at(const VectorXd& point) const {
    return slacks_ ? slacks_->variables_at(point) : point;
  }

  /// Points and gradients are columns, of which there may be any number.
  EnergiesAt at(const MatrixXd& points);
  /// The same in a frame's coordinates.
  EnergiesAt at(const Frame& frame, const MatrixXd& points);

  /// For chains in that frame. It refers to this object.
  OwnPass pass_in(const Frame& frame);

  /// Whether flights have often ended where the density is 0, since this was last asked.
  bool has_met_zeros();

  /// For an OwnPass, if there are latent points. Changes the centre and the scale of `info`, which are the
  /// latent ones, to the variables', which are about as in `points`.
  std::function<void(const double*, double*)> reporter(const MatrixXd& points, ModelInfo& info);

  std::uint64_t evaluations() const { return evaluations_; }
  /// Whether every value so far has fitted a float, as JAX's and PyTorch's do unless told otherwise.
  bool is_single_precision() const { return is_single_precision_; }

  /// Set-up probes far and wide, and what it meets there says nothing of the posterior.
  void forget_gaps() { gaps_ = 0; }
  /// Warns of values that have been NaN since then, and of mass that rounding has cut off at a wall.
  void judge(Result& result) const;

  /// "(1.5, 2, ...)".
  static std::string point_text(const VectorXd& point);

 private:
  void call(const double* points, double* energies, double* gradients);
  EnergiesAt at_variables(const MatrixXd& points);

  const LogDensity& density_;
  const std::vector<std::string>& names_;
  Index width_;
  std::uint64_t evaluations_ = 0;
  bool is_single_precision_ = true;
  Index flown_ = 0;
  Index zeros_ = 0;
  std::uint64_t gaps_ = 0;
  VectorXd first_gap_;
  std::shared_ptr<const LogSlacks> slacks_;
  std::uint64_t reports_ = 0;
  std::map<std::string, std::uint64_t> reports_at_walls_;
};

}  // namespace carom::detail
