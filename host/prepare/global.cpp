// Set-up for all samplers but local BPS: from a problem to a frozen frame, its tables and the chains' starts.
#include <fmt/format.h>

#include "carom/error.hpp"
#include "geometry/domain.hpp"
#include "geometry/repair.hpp"
#include "geometry/tails.hpp"
#include "geometry/thin.hpp"
#include "options/mention.hpp"
#include "prepare/billiard.hpp"
#include "prepare/contested.hpp"
#include "prepare/global_model.hpp"
#include "prepare/leaps.hpp"
#include "prepare/posterior_region.hpp"
#include "prepare/sampler_choice.hpp"
#include "prepare/tuning.hpp"
#include "support/parameters.hpp"

namespace carom::detail {
namespace {

/// An ESS is a ratio of variances, so without one it never reaches a target.
void require_variance(const Tails& tails) {
  if (tails.has_moment(2)) return;
  throw InputError(fmt::format(
      "{}, the posterior's tails are so heavy that it has no {}, so no run can reach an ESS. {}; or give {} "
      "in place "
      "of {} and read only the quantiles",
      tails.cause, tails.has_moment(1) ? "sd" : "mean", tails.remedy, option("time"), option("target_ess")));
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

int float_bits_for(const SetupSettings& settings, bool needs_double, int least_bits) {
  return settings.float_bits != 0 ? settings.float_bits : needs_double ? 64 : least_bits;
}

class GlobalSetup {
 public:
  GlobalSetup(const Problem& problem, const SetupSettings& settings)
      : problem_(problem),
        settings_(settings),
        energy_(problem, settings.pilot.threads),
        posterior_(posterior_region(problem, energy_, settings.pilot.threads, resumes())) {
    if (settings.needs_variance) require_variance(tails_);
  }

  Prepared run() {
    if (auto prepared = try_billiard()) return *std::move(prepared);
    std::optional<Frame> centre;
    if (!resumes()) {
      if (auto fit = try_harmonic(energy_, region_, tails_, settings_, centre, evaluations_)) {
        if (energy_.regression()) look_for_conflicts(*centre);
        return harmonic(std::move(*fit));
      }
    } else if (settings_.dynamics.sampler == Sampler::harmonic) {
      return harmonic(unpack_fit(settings_.frame, region_));
    } else {
      return straight(unpack_tuning(settings_.frame, region_));
    }
    if (!centre) centre = find_heaviest_centre(energy_, region_, has_variance());
    if (energy_.regression()) look_for_conflicts(*centre);
    return straight(find_tuning(energy_, region_, std::move(*centre), settings_, evaluations_));
  }

 private:
  bool resumes() const { return !settings_.frame.empty(); }
  bool has_variance() const { return tails_.has_moment(2); }

  void look_for_conflicts(Frame centre) {
    // The Jacobian of a logarithm pushes too, and is no word of the data's.
    if (energy_.is_logged(centre.centre.size() - 1))
      centre.data.slope += centre.basis.bottomRows(1).transpose();
    for (auto found : {contested_constraints(region_.walls, centre), contested_priors(energy_, centre),
                       contested_variance(*energy_.regression(), centre, settings_.pilot.threads)})
      std::ranges::move(found, std::back_inserter(conflicts_));
  }

  /// Where it is not to be, says why if it was asked for, or if no other sampler takes so many dimensions.
  std::optional<Prepared> try_billiard() {
    const Sampler asked = settings_.dynamics.sampler;
    std::string obstacle = "it is for uniform laws and measured fluxes";
    const auto measurements = measurements_of(problem_);
    if (measurements && (asked == Sampler::billiard || asked == Sampler::automatic)) {
      const LinearForms forms(region_, *measurements);
      obstacle = why_no_billiard(region_, forms);
      if (obstacle.empty() && resumes()) {
        auto [frame, starts] = unpack_rounding(settings_.frame, region_);
        return billiard(forms, frame, std::move(starts));
      }
      if (obstacle.empty()) {
        if (const auto frame = find_rounding(region_, forms, settings_.pilot))
          return billiard(forms, *frame, {});
        if (problem_.network && forms.is_measured())
          throw InputError(
              fmt::format("the measurements leave less room than double precision can resolve. Check that "
                          "each mean is a flux that the "
                          "model allows, give a larger sd, or fix the flux with {}",
                          option("bound")));
        obstacle = "no rounding was found for it";
      }
    }
    const bool is_too_wide = region_.basis.cols() > Index{limits::dense_dimension} && measurements;
    if (asked == Sampler::billiard || (is_too_wide && asked == Sampler::automatic))
      throw InputError(
          fmt::format("the billiard cannot take this problem: {}. {}", obstacle,
                      is_too_wide ? "Use fewer constraints" : "Use " + option("sampler", "auto")));
    if (is_too_wide)
      throw InputError(
          fmt::format("the feasible set has {} dimensions, and the limit for this sampler is {}; use {}",
                      region_.basis.cols(), limits::dense_dimension, option("sampler", "auto")));
    return {};
  }

  Prepared billiard(const LinearForms& forms, const Frame& frame, MatrixXd starts) {
    const int float_bits =
        float_bits_for(settings_, false, bits_to_resolve(region_, frame.centre, frame.basis));
    Prepared prepared = make_billiard_model(region_, forms, frame, float_bits, settings_);
    if (starts.size() == 0) starts = spread_from_centre(prepared, settings_.pilot);
    ModelInfo& info = prepared.info;
    describe(info, frame.centre, float_bits);
    info.starts.assign(starts.data(), starts.data() + starts.size());
    info.frame = pack_rounding(frame, info.starts);
    return prepared;
  }

  Prepared straight(Tuning tuning) {
    energy_.expand_fixed(tuning.frame);
    const int least_bits = bits_to_resolve(region_, tuning.frame.centre, tuning.frame.basis);
    LeapPlan leaps(energy_, tuning.frame, region_.walls, has_variance());
    begin_step("making the tables");
    const int float_bits = float_bits_for(
        settings_, !settings_.precondition || leaps.wanted() || is_too_steep_for_float(energy_), least_bits);
    Dynamics dynamics = settings_.dynamics;
    if (dynamics.sampler == Sampler::automatic) dynamics.sampler = Sampler::bps;
    Prepared prepared = make_global_model(
        energy_, region_.walls, tuning.frame,
        {dynamics, tuning.gradient, float_bits, settings_.covariance, false, settings_.pilot.threads});
    ModelInfo& info = prepared.info;
    info.refresh_rate = settings_.refresh_rate.value_or(tuning.refresh_rate);
    describe(info, tuning.frame.centre, float_bits);
    if (leaps.wanted()) add_leaps(leaps, problem_, region_, tuning, prepared);
    info.starts.assign(tuning.starts.data(), tuning.starts.data() + tuning.starts.size());
    tuning.gradient = info.gradient;
    info.frame = pack_tuning(std::move(tuning));
    return prepared;
  }

  Prepared harmonic(HarmonicFit fit) {
    begin_step("making the tables");
    Frame& frame = fit.frame;
    if (energy_.is_linear_regression()) {
      energy_.hold_sigma(frame.sigma);
      energy_.expand(frame);
    } else if (!fit.is_exact()) {
      energy_.expand_fixed(frame);
    }
    const VectorXd inside = frame.centre + product(frame.basis, fit.inside);
    const int float_bits = float_bits_for(settings_, fit.least_float_bits() == 64,
                                          bits_to_resolve(region_, inside, frame.basis));
    Prepared prepared = make_harmonic_model(energy_, region_.walls, fit, float_bits, settings_.covariance,
                                            settings_.pilot.threads);
    ModelInfo& info = prepared.info;
    describe(info, inside, float_bits);
    if (!fit.modes.empty())
      info.warnings.push_back(
          fmt::format("the posterior has more than one mode: {}. Its mean and sd describe none of them; look "
                      "for outliers, and for "
                      "a prior that disagrees with the data",
                      fit.modes));
    if (fit.hopping.rarest_share == 0)
      info.doubts.emplace_back(
          "the posterior has modes that are too many, too light or too far apart for the chains to visit "
          "each in its "
          "due share. Lighter tails in the priors or the errors, or wider priors, would settle the conflict");
    info.starts.assign(fit.starts.data(), fit.starts.data() + group_count * fit.starts.rows());
    info.frame = pack_fit(std::move(fit));
    return prepared;
  }

  /// What is the same for every sampler. A checkpoint brings its own warnings.
  void describe(ModelInfo& info, const VectorXd& inside, int float_bits) const {
    const Regression* data = energy_.regression();
    info.names = parameter_names(problem_);
    info.reported = inside.size();
    info.float_bits = float_bits;
    const VectorXd point = energy_.parameters_at(inside);
    const auto repair_within = [&](const Problem& domain) {
      return DrawRepair(domain, {point.data(), info.reported}, info.scale, region_.dependents);
    };
    info.repair = data ? repair_within(domain_of(problem_)) : repair_within(problem_);
    info.rows = data ? data->response.size() : 0;
    info.warnings = conflicts_;
    if (!tails_.has_moment(4))
      info.warnings.push_back(fmt::format("{}, the posterior has heavy tails{}; rely on the quantiles",
                                          tails_.cause,
                                          has_variance()         ? ""
                                          : tails_.has_moment(1) ? ", and its sds do not exist"
                                                                 : ", and its means and sds do not exist"));
    if (energy_.normal_root().was_rounded)
      info.warnings.emplace_back(
          "the matrix is slightly indefinite, and is taken for a singular one that was rounded to few "
          "digits");
    info.evaluations = evaluations_ + energy_.evaluations() + (energy_.is_quadratic() ? 0 : info.rows);
  }

  const Problem& problem_;
  const SetupSettings& settings_;
  Energy energy_;
  PosteriorRegion posterior_;
  const Region& region_ = posterior_.region;
  const Tails& tails_ = posterior_.tails;
  std::vector<std::string> conflicts_;
  std::uint64_t evaluations_ = 0;
};

}  // namespace

Prepared prepare_global(const Problem& problem, const SetupSettings& settings) {
  const auto* data = std::get_if<Regression>(&problem.model);
  if (data && has_sigma(*data) && what_needs_legs(problem).empty() && settings.refresh_rate == 0)
    throw InputError(fmt::format("the Gaussian family draws sigma at refreshments, so {} must be above 0",
                                 option("refresh_rate")));
  return GlobalSetup(problem, settings).run();
}

}  // namespace carom::detail
