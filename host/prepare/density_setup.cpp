#include "prepare/density_setup.hpp"

#include <fmt/core.h>

#include <cmath>
#include <set>

#include "carom/error.hpp"
#include "geometry/repair.hpp"
#include "options/mention.hpp"
#include "prepare/density_centre.hpp"
#include "prepare/density_checks.hpp"
#include "prepare/density_tails.hpp"
#include "prepare/harmonic.hpp"
#include "prepare/power_walls.hpp"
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
  const MatrixXd inverse = region.dependents.empty() ? MatrixXd() : left_inverse(region.basis);
  for (const std::vector<double>& point : std::set(given.begin(), given.end())) {
    VectorXd start = VectorXd::Map(point.data(), region.interior.size());
    if (inverse.size() > 0)
      start = region.interior + product(region.basis, product(inverse, start - region.interior));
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

/// At most one for each superchain: the heaviest, and then each time the farthest from those before it. Those
/// that hold next to no mass are left out. Only the first keeps its frame.
std::vector<DensityCentre> centres_from(DensityCalls& density, const Region& region,
                                        const std::vector<VectorXd>& points) {
  std::vector<DensityCentre> chosen{find_density_centre(density, region, points.front())}, others;
  for (const VectorXd& point : std::span(points).subspan(1)) {
    DensityCentre found = find_density_centre(density, region, point);
    if (found.log_mass > chosen[0].log_mass) std::swap(found, chosen[0]);
    others.push_back({{found.frame.centre}, found.log_mass});
  }
  std::erase_if(others, [&](const DensityCentre& other) { return other.log_mass < chosen[0].log_mass - 20; });
  const MatrixXd inverse = others.empty() ? MatrixXd() : left_inverse(chosen[0].frame.basis);
  VectorXd distances = VectorXd::Constant(std::ssize(others), HUGE_VAL);
  while (!others.empty() && chosen.size() < group_count) {
    for (Index k = 0; k < distances.size(); ++k)
      distances[k] = std::min(distances[k],
                              product(inverse, others[k].frame.centre - chosen.back().frame.centre).norm());
    Index farthest = 0;
    if (distances.maxCoeff(&farthest) < 1) break;
    chosen.push_back(others[farthest]);
  }
  return chosen;
}

/// Superchains that start at different modes disagree unless they cross.
HarmonicFit fit_from(DensityCalls& density, const Region& region, const std::vector<DensityCentre>& centres,
                     const PilotSettings& settings) {
  const Frame& frame = centres.front().frame;
  MatrixXd starts = MatrixXd::Zero(frame.dimension(), std::ssize(centres));
  const MatrixXd inverse = starts.cols() > 1 ? left_inverse(frame.basis) : MatrixXd();
  for (Index k = 1; k < starts.cols(); ++k)
    starts.col(k) = product(inverse, centres[k].frame.centre - frame.centre);
  Energy energy(density);
  std::uint64_t evaluations = 0;
  HarmonicFit fit = fit_legs(energy, region, frame, INFINITY, settings, evaluations, true, starts).value();
  return fit;
}

double calls_per_ess(const HarmonicFit& fit) { return fit.time_per_ess * fit.plan.kicks; }

void judge_rounding(DensityCalls& density, double energy, const VectorXd& inside,
                    const Eigen::ArrayXd& widths, ModelInfo& info) {
  const double size =
      std::max(std::abs(energy), (widths > 0).select(inside.array().abs() / widths, 0).maxCoeff());
  const double rounding = size * (density.is_single_precision() ? 0x1p-23 : 0x1p-52);
  if (!(rounding > 0.02 && rounding < HUGE_VAL)) return;
  (rounding > 0.2 ? info.doubts : info.warnings)
      .push_back(fmt::format(
          "rounding changes the log density by about {:.1g}, which distorts the posterior. {}", rounding,
          density.is_single_precision()
              ? "It is reckoned in single precision; use double, as with jax_enable_x64"
              : "Take its constant off, and centre the variables"));
}

void describe_density(const Problem& domain, const Region& region, DensityCalls& density,
                      const HarmonicFit& fit, Prepared& prepared) {
  ModelInfo& info = prepared.info;
  MatrixXd points(fit.frame.centre.size(), 1 + fit.starts.cols());
  points << product(fit.frame.basis, fit.inside), product(fit.frame.basis, fit.starts);
  points.colwise() += fit.frame.centre;
  const double energy = density.at(points.col(1)).energies[0];
  for (auto point : points.colwise()) point = density.variables_at(point);
  prepared.built_in.own_pass.report = density.reporter(points, info);
  const VectorXd inside = points.rowwise().mean();
  info.names = domain.names;
  info.reported = domain.names.size();
  info.float_bits = 64;
  info.repair = DrawRepair(domain, {inside.data(), info.reported}, info.scale, region.dependents);
  info.starts.assign(fit.starts.data(), fit.starts.data() + group_count * fit.starts.rows());
  info.has_unknown_tails = true;
  judge_rounding(density, energy, inside, VectorXd::Map(info.scale.data(), inside.size()), info);
  info.evaluations = density.evaluations();
  density.forget_gaps();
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
  const std::vector<DensityCentre> centres = centres_from(density, region, points);
  const VectorXd typical = point_beside(centres.front().frame, region);
  check_density(density, region, typical);
  const SlowestTail tail = find_slowest_tail(density, region, centres.front().frame, typical);
  if (tail.power < 1.001) refuse_endless(density, tail.variable);
  const std::string heaviness =
      tail.power > 3.001
          ? ""
          : fmt::format("the density falls only as the power -{:.2g} of {}, so it has no {}", tail.power,
                        in_quotes(domain.names[tail.variable]), tail.power > 2.001 ? "sd" : "mean");
  if (!heaviness.empty() && settings.needs_variance)
    throw InputError(
        fmt::format("{}, and no run can reach an ESS. Give it a prior with lighter tails, or sample a "
                    "transform of it; or give {} in place of {} and read only the quantiles",
                    heaviness, option("time"), option("target_ess")));

  // Logarithms bend a ridge, so where legs can do without them, and they are slow, both are tried.
  const PowerWalls powers = find_power_walls(density, domain, region, centres.front().frame.centre);
  std::shared_ptr<const LogSlacks> slacks = powers.slacks;
  std::optional<HarmonicFit> fit;
  if (slacks) {
    std::vector<VectorXd> latent_points;
    latent_points.reserve(centres.size());
    for (const DensityCentre& centre : centres)
      latent_points.push_back(slacks->latent_of(centre.frame.centre));
    density.move_in(slacks);
    const Region& latent = slacks->latent_region();
    fit = fit_from(density, latent, centres_from(density, latent, latent_points), settings.pilot);
  }
  if (!fit || (!powers.has_pole && calls_per_ess(*fit) > 30)) {
    density.move_in(nullptr);
    HarmonicFit plain = fit_from(density, region, centres, settings.pilot);
    if (!fit || 2 * calls_per_ess(plain) < calls_per_ess(*fit)) {
      fit = std::move(plain);
      slacks = nullptr;
    }
  }
  density.move_in(slacks);

  Prepared prepared = make_harmonic_model(Energy(density), (slacks ? slacks->latent_region() : region).walls,
                                          *fit, 64, settings.covariance, 1);
  describe_density(domain, region, density, *fit, prepared);
  if (!heaviness.empty()) prepared.info.doubts.push_back(heaviness + "; read only the quantiles");
  return prepared;
}

}  // namespace carom::detail
