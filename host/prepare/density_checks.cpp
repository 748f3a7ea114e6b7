#include "prepare/density_checks.hpp"

#include <fmt/core.h>

#include <cmath>

#include "carom/error.hpp"
#include "support/messages.hpp"

namespace carom::detail {
namespace {

/// Compares values along a chord from the point, for each variable that moves freely. Sampling is exact with
/// any gradient, and only slower, so whatever is in doubt passes.
class DensityCheck {
 public:
  DensityCheck(DensityCalls& density, const Region& region, const VectorXd& point)
      : density_(density), frame_{point, region.basis}, walls_(region.walls, frame_) {
    const EnergiesAt here = density.at(point);
    energy_ = here.energies[0];
    const VectorXd gradient = here.gradients.unaryExpr([](double g) { return std::isfinite(g) ? g : 0; });
    rounding_ = 1e-6 * (std::abs(energy_) + gradient.cwiseAbs().dot(point.cwiseAbs()));
    slopes_ = density.at(frame_, VectorXd::Zero(frame_.dimension())).gradients;
  }

  void run() {
    if (!std::isfinite(energy_)) return;
    for (Index j = 0; j < slopes_.size(); ++j)
      if (!std::isfinite(slopes_[j]))
        throw InputError(
            fmt::format("the gradient is not finite at {}, where the log density is {:.6g}. Correct it, or "
                        "start elsewhere",
                        DensityCalls::point_text(frame_.centre), -energy_));
    find_chords();
    compare_batches();
    const MatrixXd ends = chords_.asDiagonal();
    std::array<EnergiesAt, 4> quarters;
    for (std::size_t k = 0; k < quarters.size(); ++k) quarters[k] = density_.at(frame_, ends * (k + 1) / 4);
    for (Index j = 0; j < chords_.size(); ++j) judge_chord(j, quarters);
  }

 private:
  double least_change() const { return std::max(0.01, 100 * rounding_); }

  /// Short, but long enough for the energy to change by far more than its rounding.
  void find_chords() {
    const Index dimension = frame_.dimension();
    VectorXd rooms(dimension);
    chords_.resize(dimension);
    for (Index j = 0; j < dimension; ++j) {
      const double sign = walls_.room_along(j, 1) >= walls_.room_along(j, -1) ? 1 : -1;
      const double size = std::abs(frame_.centre[variable_of(j)]);
      rooms[j] = std::min(walls_.room_along(j, sign) / 2, 1e6 * (1 + size));
      chords_[j] = sign * std::min(rooms[j], 1e-4 * (1e-2 + size));
    }
    for (int round = 0, changed = 1; round < 16 && changed > 0; ++round) {
      const EnergiesAt ends = density_.at(frame_, chords_.asDiagonal());
      changed = 0;
      for (Index j = 0; j < dimension; ++j) {
        const double change = std::max(std::abs(ends.energies[j] - energy_),
                                       std::abs(chords_[j] * (slopes_[j] + ends.gradients(j, j)) / 2));
        const double lack = 2 * least_change() / change;
        if (!(lack > 1e-3)) rooms[j] = std::abs(chords_[j]) / 8;
        const double length = std::min(
            rooms[j], std::abs(chords_[j]) * (lack > 1 ? std::clamp(std::sqrt(lack), 2.0, 30.0) : 1));
        changed += length != std::abs(chords_[j]);
        chords_[j] = std::copysign(length, chords_[j]);
      }
    }
  }

  /// A sum over the wrong axis, or a random number, would change the law that is sampled.
  void compare_batches() const {
    MatrixXd points = MatrixXd::Zero(frame_.dimension(), density_.width());
    const VectorXd alike = density_.at(frame_, points).energies;
    for (Index k = 1; k + 1 < points.cols(); ++k) points(k % points.rows(), k) = chords_[k % points.rows()];
    const VectorXd among_others = density_.at(frame_, points).energies;
    const Eigen::Vector4d seen(alike.minCoeff(), alike.maxCoeff(), among_others[0],
                               among_others[points.cols() - 1]);
    if (seen.maxCoeff() - seen.minCoeff() < least_change() / 10) return;
    throw InputError(fmt::format(
        "the log density at {} came out as both {:.8g} and {:.8g}. Each row's value must depend on that row "
        "alone: sum over axis 1, and use no random numbers",
        DensityCalls::point_text(frame_.centre), -seen.maxCoeff(), -seen.minCoeff()));
  }

  /// By Simpson's rule on each half. A kink spoils the rule, and a jump shows in only one half.
  void judge_chord(Index j, const std::array<EnergiesAt, 4>& quarters) const {
    const auto slope = [&](int k) { return k == 0 ? slopes_[j] : quarters[k - 1].gradients(j, j); };
    const auto rise = [&](int k) { return k == 0 ? 0 : quarters[k - 1].energies[j] - energy_; };
    const auto integral = [&](int from, int to) {
      return chords_[j] * (to - from) / 24 * (slope(from) + 4 * slope((from + to) / 2) + slope(to));
    };
    const double first = rise(2) - integral(0, 2), second = rise(4) - rise(2) - integral(2, 4);
    const double error = first + second, size = std::max(std::abs(rise(4)), std::abs(integral(0, 4)));
    const bool is_smooth = std::abs(rise(4) - error - integral(0, 4)) < 0.02 * std::abs(error);
    if (!(is_smooth && std::abs(error) > 0.03 * std::max(size, least_change()) &&
          std::min(first / error, second / error) > 0.1))
      return;
    const Index variable = variable_of(j);
    throw InputError(fmt::format(
        "the gradient is wrong in {} (column {}): near {} it is {:.4g}, but the log density's own slope is "
        "{:.4g}{}",
        in_quotes(density_.names()[variable]), variable, DensityCalls::point_text(frame_.centre),
        (error - rise(4)) / chords_[j] + 0.0, -rise(4) / chords_[j] + 0.0,
        frame_.basis.col(j).lpNorm<1>() > 1 ? ", as the variables that equalities tie to it move too" : ""));
  }

  /// The one whose own column of the region's basis that is.
  Index variable_of(Index j) const {
    Index variable = 0;
    while (variable + 1 < frame_.basis.rows() &&
           !(frame_.basis(variable, j) == 1 && frame_.basis.row(variable).lpNorm<1>() == 1))
      ++variable;
    return variable;
  }

  DensityCalls& density_;
  Frame frame_;
  Walls walls_;
  double energy_ = 0;
  double rounding_ = 0;  ///< Of the energy, if it is reckoned in single precision.
  VectorXd slopes_;
  VectorXd chords_;
};

}  // namespace

void check_density(DensityCalls& density, const Region& region, const VectorXd& point) {
  DensityCheck(density, region, point).run();
}

}  // namespace carom::detail
