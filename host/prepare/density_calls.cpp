#include "prepare/density_calls.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "carom/error.hpp"
#include "support/messages.hpp"
#include "support/watch.hpp"

namespace carom::detail {

void DensityCalls::call(const double* points, double* energies, double* gradients) {
  check_in();
  const auto width = static_cast<std::size_t>(width_);
  const auto variables = static_cast<Index>(names_.size());
  density_.evaluate({points, width * variables}, {energies, width}, {gradients, width * variables});
  evaluations_ += width;
  VectorXd::Map(gradients, width_ * variables) *= -1;
  for (Index k = 0; k < width_; ++k) {
    const double value = energies[k];
    const auto point = VectorXd::Map(points + k * variables, variables);
    if (value == HUGE_VAL)
      throw InputError(fmt::format("the log density is +inf at {}, so it overflows or has no finite integral",
                                   point_text(point)));
    if (std::isnan(value) && gaps_++ == 0) first_gap_ = point;
    if (std::isfinite(value) && static_cast<float>(value) != value) is_single_precision_ = false;
    energies[k] = std::isnan(value) ? HUGE_VAL : -value;
  }
}

EnergiesAt DensityCalls::at_variables(const MatrixXd& points) {
  const Index count = points.cols();
  const Index padded_count = (count + width_ - 1) / width_ * width_;
  MatrixXd all(points.rows(), padded_count);
  for (Index k = 0; k < padded_count; ++k) all.col(k) = points.col(k % count);
  EnergiesAt found{VectorXd(padded_count), MatrixXd(points.rows(), padded_count)};
  for (Index k = 0; k < padded_count; k += width_)
    call(&all(0, k), &found.energies[k], &found.gradients(0, k));
  found.energies.conservativeResize(count);
  found.gradients.conservativeResize(Eigen::NoChange, count);
  return found;
}

EnergiesAt DensityCalls::at(const MatrixXd& points) {
  if (!slacks_) return at_variables(points);
  LogSlacks::Placed placed = slacks_->place(points);
  std::vector<Index> outside;
  for (Index k = 0; k < points.cols(); ++k) {
    auto point = placed.variables.col(k);
    if (!slacks_->wall_near(point, 1) && point.allFinite()) continue;
    outside.push_back(k);
    point = slacks_->variables_at(slacks_->latent_region().interior);
  }
  EnergiesAt found = at_variables(placed.variables);
  slacks_->pull_back(placed, found.energies, found.gradients);
  found.energies(outside).setConstant(HUGE_VAL);
  return found;
}

EnergiesAt DensityCalls::at(const Frame& frame, const MatrixXd& points) {
  EnergiesAt found = at(product(frame.basis, points).colwise() + frame.centre);
  // A fixed variable may sit where its own slope is infinite.
  for (Index j = 0; j < frame.basis.rows(); ++j)
    if (frame.basis.row(j).isZero(0)) found.gradients.row(j).setZero();
  found.gradients = cross_product(frame.basis, found.gradients);
  return found;
}

OwnPass DensityCalls::pass_in(const Frame& frame) {
  const auto evaluate = [this, place = Frame{frame.centre, frame.basis}](
                            const double* z, double flight, double* energies, double* gradients) {
    const Index dimension = place.dimension();
    const MatrixXd points = MatrixXd::Map(z, width_, dimension).transpose();
    const EnergiesAt found = at(place, points);
    VectorXd::Map(energies, width_) = found.energies;
    zeros_ += found.energies.array().isInf().count();
    flown_ += width_;
    auto forces = MatrixXd::Map(gradients, width_, dimension);
    for (Index k = 0; k < width_; ++k) {
      // A cliff would send a chain off at any speed. In a heavy tail, a kick must still cancel the law's
      // pull.
      const double hardest = (3 + std::sqrt(dimension) + points.col(k).norm()) * 2 / flight;
      const auto excess = found.gradients.col(k) - points.col(k);
      const double size = excess.norm();
      forces.row(k) = points.col(k).transpose();
      if (std::isfinite(size + found.energies[k]))
        forces.row(k) += std::min(1.0, hardest / size) * excess.transpose();
    }
  };
  return {static_cast<std::uint32_t>(width_), evaluate};
}

bool DensityCalls::has_met_zeros() { return 20 * std::exchange(zeros_, 0) > std::exchange(flown_, 0); }

std::function<void(const double*, double*)> DensityCalls::reporter(const MatrixXd& points, ModelInfo& info) {
  if (!slacks_) return {};
  const Index count = points.rows();
  const Eigen::ArrayXd latent_centre = VectorXd::Map(info.centre.data(), count),
                       latent_scale = VectorXd::Map(info.scale.data(), count);
  const Eigen::ArrayXd scale =
      (points.colwise() - points.col(0)).rowwise().stableNorm() / std::sqrt(2 * points.cols());
  // Measured from its bound, a tiny value keeps its digits.
  const Eigen::ArrayXd bounds = slacks_->bounds(), first = points.col(0);
  const Eigen::ArrayXd centre = ((first - bounds).abs() < 10 * scale).select(bounds, first);
  info.centre.assign(centre.begin(), centre.end());
  info.scale.assign(scale.begin(), scale.end());
  return [=, this](const double* forms, double* reported) {
    const VectorXd point =
        slacks_->variables_at(latent_centre + latent_scale * Eigen::ArrayXd::Map(forms, count));
    Eigen::ArrayXd::Map(reported, count) = (scale > 0).select((point.array() - centre) / scale, 0);
    ++reports_;
    if (const Constraint* wall = slacks_->wall_near(point, 16)) ++reports_at_walls_[wall->text];
  };
}

void DensityCalls::judge(Result& result) const {
  if (gaps_ > 0)
    result.warnings.push_back(fmt::format(
        "the log density was NaN at {}, such as {}, and the density there was taken as 0. If that is meant, "
        "add the constraint or return -inf; if not, the results are wrong",
        counted(gaps_, "point"), point_text(first_gap_)));
  const auto crowded =
      std::ranges::max_element(reports_at_walls_, {}, [](const auto& wall) { return wall.second; });
  double ess = HUGE_VAL;
  for (const Estimate& parameter : result.parameters) ess = std::min(ess, parameter.ess.value_or(ess));
  // About as much again is cut off, which must stay well below the error of a mean.
  if (crowded == reports_at_walls_.end() ||
      4 * std::sqrt(ess) * static_cast<double>(crowded->second) < static_cast<double>(reports_))
    return;
  result.trustworthy = false;
  result.warnings.push_back(
      fmt::format("the density piles up against {} more closely than {} precision resolves, so some of it is "
                  "missed, and its "
                  "integral may be infinite. Use {}a prior that keeps away from that wall",
                  in_quotes(crowded->first), is_single_precision_ ? "single" : "double",
                  is_single_precision_ ? "double precision, or " : ""));
}

std::string DensityCalls::point_text(const VectorXd& point) {
  const std::span<const double> shown(point.data(), std::min<Index>(point.size(), 8));
  return fmt::format("({:.6g}{})", fmt::join(shown, ", "), std::ssize(shown) < point.size() ? ", ..." : "");
}

}  // namespace carom::detail
