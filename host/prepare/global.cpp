// Set-up for BPS and Zig-Zag: from a problem to a frozen frame, its tables and the chains' starts.
#include <fmt/format.h>

#include "carom/error.hpp"
#include "geometry/repair.hpp"
#include "geometry/tails.hpp"
#include "geometry/thin.hpp"
#include "options/mention.hpp"
#include "prepare/contested.hpp"
#include "prepare/global_model.hpp"
#include "prepare/leaps.hpp"
#include "prepare/posterior_region.hpp"
#include "prepare/tuning.hpp"
#include "support/messages.hpp"

namespace carom::detail {
namespace {

/// An ESS is a ratio of variances, so without one it never reaches a target.
void require_variance(const Tails& tails) {
  if (tails.has_moment(2)) return;
  throw InputError(
      fmt::format("with only {} for sigma and {} with a flat prior, the posterior's tails are so heavy that "
                  "it has no {}, so no run can reach an ESS. Use at least {} rows{}, or give {} in place of "
                  "{} and read only the quantiles",
                  counted(tails.rows, "row"), counted(tails.unbounded, "unbounded coefficient"),
                  tails.has_moment(1) ? "sd" : "mean", tails.unbounded + 4,
                  tails.unbounded > 1 ? ", fewer terms or " + option("prior_sd") : "", option("time"),
                  option("target_ess")));
}

void add_leaps(LeapPlan& plan, const Problem& problem, const Region& region, Tuning& tuning,
               Prepared& prepared) {
  ModelInfo& info = prepared.info;
  auto* model = std::get_if<GlobalModel<double>>(&prepared.built_in.model);
  info.has_long_tails = true;
  const bool feasible = plan.feasible();
  if (model) model->leaps = plan.make_table(prepared.built_in.tables);
  if (model && feasible) {
    info.costs.add_leaps(plan.mean_attempts() * info.refresh_rate,
                         200 + info.shape.dimension * (20 + 1.5 * model->leaps.band), info.shape.dimension);
    plan.spread_starts(tuning.starts, Walls(region.walls, tuning.frame));
    if (plan.has_several_modes())
      info.warnings.push_back(fmt::format(
          "the posterior has more than one mode, since the data and the prior disagree: {}. Its mean and sd "
          "describe none of them; a wider {}, or rescaled data, would settle the conflict",
          plan.describe_modes(problem.names), option("prior_sd")));
  } else if (plan.needed()) {
    info.doubts.push_back(fmt::format(
        "the chains stay at one mode, and the posterior is not all there: {}. {}",
        plan.describe_modes(problem.names),
        feasible
            ? fmt::format("Crossing takes {}, and a new checkpoint if there is one", option("float", "64"))
            : fmt::format("They cannot cross among so many walls; a wider {}, or rescaled data, would settle "
                          "the conflict between the data and the prior",
                          option("prior_sd"))));
  }
}

}  // namespace

Prepared prepare_global(const Problem& problem, const SetupSettings& settings) {
  const bool resumes = !settings.frame.empty();
  Energy energy(problem, settings.pilot.threads);
  if (energy.is_linear_regression() && settings.refresh_rate == 0)
    throw InputError(fmt::format("the Gaussian family draws sigma at refreshments, so {} must be above 0",
                                 option("refresh_rate")));
  const Region region = posterior_region(problem, energy, settings.pilot.threads, resumes);
  const std::optional<Tails> tails = heavy_tails(problem);
  if (tails && settings.needs_variance) require_variance(*tails);
  const bool has_variance = !tails || tails->has_moment(2);

  std::uint64_t evaluations = 0;
  Tuning tuning = resumes ? unpack_tuning(settings.frame, region)
                          : find_tuning(energy, region, has_variance, settings, evaluations);
  energy.expand_fixed(tuning.frame);
  const int least_bits = bits_to_resolve(region, tuning.frame.centre, tuning.frame.basis);
  LeapPlan leaps(energy, tuning.frame, region.walls, has_variance);
  begin_step("making the tables");
  const bool needs_double = !settings.precondition || leaps.wanted() || is_too_steep_for_float(energy);
  const int float_bits = settings.float_bits != 0 ? settings.float_bits : needs_double ? 64 : least_bits;
  Prepared prepared = make_global_model(
      energy, region.walls, tuning.frame,
      {settings.dynamics, tuning.gradient, float_bits, settings.covariance, false, settings.pilot.threads});

  ModelInfo& info = prepared.info;
  info.names = problem.names;
  info.reported = problem.names.size();
  if (energy.is_linear_regression()) info.names.emplace_back("sigma");
  info.refresh_rate = settings.refresh_rate.value_or(tuning.refresh_rate);
  info.float_bits = float_bits;
  info.repair = DrawRepair(problem, info.centre, info.scale, region.dependents);
  if (const Regression* data = energy.regression()) {
    info.rows = data->response.size();
    info.warnings = contested_constraints(region.walls, tuning.frame);
  }
  if (tails)
    info.warnings.push_back(
        fmt::format("there are so few rows that the posterior has heavy tails{}; rely on the quantiles, or "
                    "use fewer coefficients",
                    has_variance           ? ""
                    : tails->has_moment(1) ? ", and its sds do not exist"
                                           : ", and its means and sds do not exist"));
  if (energy.normal_root().was_rounded)
    info.warnings.emplace_back(
        "the matrix is slightly indefinite, and is taken for a singular one that was rounded to few digits");
  if (leaps.wanted()) add_leaps(leaps, problem, region, tuning, prepared);
  info.starts.assign(tuning.starts.data(), tuning.starts.data() + tuning.starts.size());
  info.evaluations = evaluations + energy.evaluations() + (energy.is_quadratic() ? 0 : info.rows);
  tuning.gradient = info.gradient;
  info.frame = pack_tuning(std::move(tuning));
  return prepared;
}

}  // namespace carom::detail
