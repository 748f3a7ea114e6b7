// Tested legs for a regression: a pilot fits the law, then looks for the plan with the least work an
// effective sample.
#include <cmath>
#include <cstdio>

#include "prepare/leg_pilot.hpp"
#include "prepare/surrogate.hpp"
#include "support/watch.hpp"

namespace carom::detail {
namespace {

constexpr double longest_kicked_flight = 1.9;
constexpr int most_kicks = 100;
constexpr int most_legs = 12;

/// With no kicks, a chain sticks wherever the law is too narrow. So the law must fit at least this well.
constexpr double least_free_acceptance = 0.55;

double knob(const char* name, double usual) { return getenv(name) ? atof(getenv(name)) : usual; }

LegPlan kicked(double length, double flight) {
  const int kicks = std::clamp(static_cast<int>(std::lround(length / flight)), 1, most_kicks);
  return {1, kicks, std::min({flight, length, longest_kicked_flight})};
}

class LegFitter {
 public:
  LegFitter(Energy& energy, const Region& region, Frame centre, const PilotSettings& settings)
      : energy_(energy),
        walls_(region.walls),
        fit_{.frame = std::move(centre)},
        pilot_(fit_, energy, region.walls, settings) {
    fit_.starts = MatrixXd::Zero(fit_.frame.dimension(), LegPilot::chains);
  }

  void fit_law() {
    const MatrixXd origin = fit_.starts.leftCols(1);
    refit(fit_, energy_, walls_, origin, origin, 0);
    pilot_.adopt_frame();
    const double rows = std::max(pilot_.load().records, 1.0);
    const Index points = std::clamp<Index>(static_cast<Index>(knob("PTS", 2e5) / rows), 16, 256);
    for (int stage = 0; stage < 30; ++stage) {
      const LegTrial settling = run_and_adapt(3);
      const LegTrial trial = run_and_adapt(stage == 0 ? 3 : 8);
      const double independent =
          static_cast<double>(trial.samples.cols()) / std::max(pilot_.tests_per_ess(trial, true), 1.5);
      const double change =
          refit(fit_, energy_, walls_, trial.samples.rightCols(std::min(points, trial.samples.cols())),
                trial.samples, independent);
      pilot_.adopt_frame();
      if (knob("V", 0))
        fprintf(stderr, "stage %d kicks %d h %.3f acc %.2f indep %.0f change %.2f size %.3g\n", stage,
                trial.plan.kicks, trial.plan.flight, trial.acceptance, independent, change, fit_.energy_size);
      const bool was_easy = std::min(settling.acceptance, trial.acceptance) > 0.85 && change < 1.15;
      if (was_easy || (stage >= knob("ST", 2) && change < 1.6 + 0.2 * stage && trial.acceptance > 0.3)) break;
    }
  }

  /// Returns the work of an effective sample.
  double choose_plan() {
    const Workload& load = pilot_.load();
    try_plan(kicked(2.2, flight_));
    const double leg = load.new_leg() + best_.reflections * load.harmonic_reflection() / 1.4;
    // More legs help only where walls slow the flow.
    const int legs = best_.reflections < 0.5
                         ? 1
                         : std::clamp(static_cast<int>(std::sqrt(3 * load.pass(false) / leg)), 1, 4);
    if (best_.plan.kicks <= 3) try_plan({legs, 0, 1.8});
    if (best_.plan.kicks == 0) {
      climb([](LegPlan plan, double ratio) {
        return LegPlan{std::min(scaled(plan.legs, ratio * ratio), most_legs), 0, plan.flight};
      });
    } else {
      for (bool moved = true; moved && trials_ < 14;) {
        moved = climb([](LegPlan plan, double ratio) {
          return kicked(scaled(plan.kicks, ratio) * plan.flight, plan.flight);
        });
        moved &= climb([](LegPlan plan, double ratio) {
          const int kicks = scaled(plan.kicks, 1 / ratio);
          return kicked(plan.kicks * plan.flight, plan.kicks * plan.flight / kicks);
        });
      }
    }
    fit_.plan = best_.plan;
    if (knob("H", 0)) fit_.plan = {(int)knob("L", 1), (int)knob("K", 0), knob("H", 0)};
    fit_.reflections = best_.reflections;
    fit_.time_per_ess = 1.2 * pilot_.tests_per_ess(best_, false);
    return fit_.time_per_ess * best_.cost;
  }

  HarmonicFit finish() { return std::move(fit_); }
  std::uint64_t evaluations() const { return pilot_.evaluations(); }

 private:
  /// At least one step away, and at least 1.
  static int scaled(int count, double ratio) {
    const int near = static_cast<int>(std::lround(count * ratio));
    return std::max(ratio > 1 ? std::max(near, count + 1) : std::min(near, count - 1), 1);
  }

  /// A cliff refuses a share of the legs however finely they are kicked, so the kicks are limited.
  LegTrial run_and_adapt(int tests) {
    LegPlan plan = kicked(1.8, flight_);
    plan.kicks = std::min(plan.kicks, 12);
    LegTrial trial = pilot_.run(plan, tests);
    flight_ = std::min(plan.flight * std::exp(1.6 * (trial.acceptance - 0.7)), longest_kicked_flight);
    return trial;
  }

  /// The squares count half. Refusals come in runs, which single jumps do not show.
  double work(const LegTrial& trial) const {
    if (trial.plan.kicks == 0 && trial.acceptance < least_free_acceptance) return INFINITY;
    return trial.cost * (pilot_.tests_per_ess(trial, false) + pilot_.tests_per_ess(trial, true) / 2) /
           std::pow(std::max(trial.acceptance, 0.01), knob("PEN", 0.5));
  }

  bool try_plan(LegPlan plan) {
    LegTrial trial = pilot_.run(plan, 8);
    if (knob("V", 0))
      fprintf(stderr, "legs %d kicks %d h %.3f acc %.2f refl %.1f cost %.0f tau %.2f %.2f work %.0f\n",
              plan.legs, plan.kicks, plan.flight, trial.acceptance, trial.reflections, trial.cost,
              pilot_.tests_per_ess(trial, false), pilot_.tests_per_ess(trial, true), work(trial));
    if (trials_++ > 0 && !(work(trial) < work(best_))) return false;
    best_ = std::move(trial);
    return true;
  }

  /// Goes on in whichever direction helps. `change` takes the best plan and a ratio.
  template <class Change>
  bool climb(Change change) {
    for (const double ratio : {1.4, 1 / 1.4}) {
      bool moved = false;
      for (;; moved = true) {
        const LegPlan plan = change(best_.plan, ratio);
        if (plan.flights() == best_.plan.flights() || !try_plan(plan)) break;
      }
      if (moved) return true;
    }
    return false;
  }

  Energy& energy_;
  const std::vector<Constraint>& walls_;
  HarmonicFit fit_;
  LegPilot pilot_;
  double flight_ = 0.9;
  LegTrial best_;
  int trials_ = 0;
};

}  // namespace

std::optional<HarmonicFit> fit_legs(Energy& energy, const Region& region, Frame centre, double most_cost,
                                    const PilotSettings& settings, std::uint64_t& evaluations) {
  LegFitter fitter(energy, region, std::move(centre), settings);
  begin_step("fitting a normal law");
  fitter.fit_law();
  begin_step("choosing the legs");
  const double cost = fitter.choose_plan();
  if (knob("V", 0)) fprintf(stderr, "cost %.0f most %.0f\n", cost, most_cost);
  evaluations += fitter.evaluations();
  return cost <= most_cost ? std::optional(fitter.finish()) : std::nullopt;
}

}  // namespace carom::detail
