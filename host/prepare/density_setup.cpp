#include "prepare/density_setup.hpp"

#include <fmt/core.h>

#include <cmath>

#include "carom/error.hpp"
#include "geometry/repair.hpp"
#include "prepare/density_centre.hpp"
#include "prepare/density_checks.hpp"
#include "prepare/harmonic.hpp"
#include "support/messages.hpp"

namespace carom::detail {
namespace {

/// It may miss a constraint by as much as a float's rounding.
void check_start(const Problem& domain, const std::vector<double>& start) {
  if (start.size() != domain.names.size())
    throw InputError(fmt::format("the start has {}, but the problem has {}", counted(start.size(), "number"),
                                 counted(domain.names.size(), "variable")));
  for (std::size_t j = 0; j < start.size(); ++j)
    if (!std::isfinite(start[j]))
      throw InputError(
          fmt::format("the start has {} for {}, and must be finite", start[j], in_quotes(domain.names[j])));
  for (const Constraint& constraint : domain.constraints) {
    double sum = 0, size = 0;
    for (const auto& [j, coefficient] : constraint.terms) {
      sum += coefficient * start[j];
      size += std::abs(coefficient * start[j]);
    }
    if (const double excess = std::max(constraint.lower - sum, sum - constraint.upper); excess > 1e-6 * size)
      throw InputError(
          fmt::format("the start {} breaks the constraint {} by {:.3g}. Start inside the constraints",
                      DensityCalls::point_text(VectorXd::Map(start.data(), std::ssize(start))),
                      in_quotes(constraint.text), excess));
  }
}

/// Each meets the equalities, and lies strictly inside the walls.
std::vector<VectorXd> usable_starts(const Problem& domain, const Region& region, DensityCalls& density,
                                    const std::vector<std::vector<double>>& given) {
  for (const std::vector<double>& start : given) check_start(domain, start);
  if (given.empty()) return {point_off_the_walls(density, region, region.interior)};
  std::vector<VectorXd> starts;
  const std::size_t count = std::min(given.size(), group_count);
  for (std::size_t k = 0; k < count; ++k) {
    VectorXd start = VectorXd::Map(given[k * given.size() / count].data(), region.interior.size());
    if (!region.dependents.empty())
      start = region.interior +
              product(region.basis, product(left_inverse(region.basis), start - region.interior));
    starts.push_back(point_off_the_walls(density, region, start));
  }
  return starts;
}

/// Some way off the centre along every axis, since a missing term's slope may vanish at a round start.
VectorXd point_beside(const Frame& frame, const Region& region) {
  VectorXd step(frame.dimension());
  for (Index j = 0; j < step.size(); ++j) step[j] = (j % 2 == 0 ? 1 : -1) * (0.7 + 0.3 * std::sin(j));
  return frame.centre + product(frame.basis, std::min(1.0, Walls(region.walls, frame).room(step) / 2) * step);
}

void judge_rounding(DensityCalls& density, const Frame& frame, const VectorXd& inside, ModelInfo& info) {
  const EnergiesAt here = density.at(inside);
  const Eigen::ArrayXd widths = frame.basis.rowwise().norm();
  const double size =
      std::max(std::abs(here.energies[0]), (widths > 0).select(inside.array().abs() / widths, 0).maxCoeff());
  const double rounding = size * (density.is_single_precision() ? 0x1p-23 : 0x1p-52);
  if (!(rounding > 0.02 && rounding < HUGE_VAL)) return;
  (rounding > 0.2 ? info.doubts : info.warnings)
      .push_back(fmt::format(
          "rounding changes the log density by about {:.1g}, which distorts the posterior. {}", rounding,
          density.is_single_precision()
              ? "It is reckoned in single precision; use double, as with jax_enable_x64"
              : "Take its constant off, and centre the variables"));
}

}  // namespace

Prepared prepare_density(const Problem& domain, DensityCalls& density,
                         const std::vector<std::vector<double>>& starts, const SetupSettings& settings) {
  const Region region = find_region(domain);
  if (region.basis.cols() == 0)
    throw InputError("the constraints fix every variable, so there is nothing to sample");
  const std::vector<VectorXd> points = usable_starts(domain, region, density, starts);
  begin_step("checking the gradient");
  check_density(density, region, points.front());
  begin_step("finding the centre");
  std::vector<DensityCentre> centres;
  centres.reserve(points.size());
  for (const VectorXd& point : points) centres.push_back(find_density_centre(density, region, point));
  const DensityCentre& best = *std::ranges::max_element(centres, {}, &DensityCentre::log_mass);
  check_density(density, region, point_beside(best.frame, region));

  // Superchains that start at different modes disagree unless they cross.
  const MatrixXd inverse = left_inverse(best.frame.basis);
  MatrixXd places = MatrixXd::Zero(region.basis.cols(), std::ssize(centres));
  for (Index k = 0; k < places.cols(); ++k)
    if (centres[k].log_mass > best.log_mass - 20)
      places.col(k) = product(inverse, centres[k].frame.centre - best.frame.centre);
  Energy energy(density);
  std::uint64_t evaluations = 0;
  const HarmonicFit fit =
      fit_legs(energy, region, best.frame, INFINITY, settings.pilot, evaluations, true, places).value();

  Prepared prepared = make_harmonic_model(energy, region.walls, fit, 64, settings.covariance, 1);
  ModelInfo& info = prepared.info;
  const VectorXd inside = fit.frame.centre + product(fit.frame.basis, fit.inside);
  info.names = domain.names;
  info.reported = domain.names.size();
  info.float_bits = 64;
  info.repair = DrawRepair(domain, {inside.data(), info.reported}, info.scale, region.dependents);
  info.starts.assign(fit.starts.data(), fit.starts.data() + group_count * fit.starts.rows());
  info.has_unknown_tails = true;
  judge_rounding(density, fit.frame, inside, info);
  info.evaluations = density.evaluations();
  density.forget_gaps();
  return prepared;
}

}  // namespace carom::detail
