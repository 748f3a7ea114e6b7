// Tested legs for any target: a pilot fits the law, then looks for the plan with the least work an
// effective sample.
#include <cmath>

#include "prepare/leg_pilot.hpp"
#include "prepare/surrogate.hpp"
#include "support/watch.hpp"

namespace carom::detail {
namespace {

// On real tables the work is within a third of its least at this length and share of refusals. Longer legs
// help the means and harm the squares.
constexpr double usual_length = 2.3;
constexpr double usual_refusals = 0.17;
constexpr double longest_kicked_flight = 1.2;
constexpr int most_kicks = 400;
constexpr int most_legs = 12;

/// With no kicks, a chain sticks wherever the law is too narrow. So the law must fit at least this well.
constexpr double least_free_acceptance = 0.8;

LegPlan kicked(double length, double flight) {
  const int kicks = std::clamp(static_cast<int>(std::ceil(length / flight - 0.3)), 1, most_kicks);
  return {1, kicks, std::min(flight, length / kicks)};
}

/// At least one step away, and at least 1.
int scaled(int count, double ratio) {
  const int near = static_cast<int>(std::lround(count * ratio));
  return std::max(ratio > 1 ? std::max(near, count + 1) : std::min(near, count - 1), 1);
}

class LegFitter {
 public:
  LegFitter(Energy& energy, const Region& region, Frame centre, const PilotSettings& settings,
            const MatrixXd& starts)
      : energy_(energy),
        walls_(region.walls),
        fit_{.frame = std::move(centre)},
        pilot_(fit_, energy, region.walls, settings) {
    fit_.starts = MatrixXd::Zero(fit_.frame.dimension(), LegPilot::chains_for(energy));
    for (Index k = 0; k < fit_.starts.cols() && starts.cols() > 0; ++k)
      fit_.starts.col(k) = starts.col(k % starts.cols());
  }

  void fit_law() {
    const MatrixXd origin = MatrixXd::Zero(fit_.frame.dimension(), 1);
    refit(fit_, energy_, walls_, origin, origin, 0);
    pilot_.adopt_frame();
    const Index chains = fit_.starts.cols();
    // A user's density shows its curvature only through its gradients, which takes several for each
    // dimension.
    const Index tests = energy_.density() ? std::max<Index>(8, 6 * fit_.frame.dimension() / chains) : 8;
    const auto points =
        energy_.density()
            ? tests * chains
            : static_cast<Index>(std::clamp(2e5 / std::max(pilot_.load().records, 1.0), 32.0, 256.0));
    Eigen::ArrayXd widest = Eigen::ArrayXd::Zero(fit_.frame.basis.rows());
    for (int stage = 0; stage < 40; ++stage) {
      const LegTrial settling = run_and_adapt(3);
      const LegTrial trial = run_and_adapt(stage == 0 ? 3 : static_cast<int>(tests));
      const Index count = trial.samples.cols();
      const double independent =
          static_cast<double>(count) / std::clamp(pilot_.tests_per_ess(trial, true), 1.5,
                                                  static_cast<double>(count) / static_cast<double>(chains));
      // Over a wide plain, the chains spread further in every stage.
      const Eigen::ArrayXd sds =
          product(fit_.frame.basis, trial.samples.colwise() - trial.samples.rowwise().mean())
              .rowwise()
              .stableNorm() /
          std::sqrt(count);
      const bool spreads = (sds > 1.4 * widest).any();
      widest = widest.max(sds);
      const double change = refit(fit_, energy_, walls_, trial.samples.rightCols(std::min(points, count)),
                                  trial.samples, independent);
      pilot_.adopt_frame();
      const bool was_easy = std::min(settling.acceptance, trial.acceptance) > 0.88 && change < 1.1;
      if (was_easy || (!spreads && change < 1.2 + 0.2 * stage && trial.acceptance > 0.5)) break;
    }
  }

  /// Returns the work of an effective sample.
  double choose_plan(bool needs_kicks) {
    if (needs_kicks || !try_without_kicks()) try_kicks();
    fit_.plan = best_.plan;
    fit_.reflections = best_.reflections;
    fit_.time_per_ess = 1.3 * pilot_.tests_per_ess(best_, false);
    return fit_.time_per_ess * best_.cost;
  }

  HarmonicFit finish() { return std::move(fit_); }
  std::uint64_t evaluations() const { return pilot_.evaluations(); }

 private:
  /// A cliff refuses a share of the legs however finely they are kicked, so the kicks grow only gradually.
  LegTrial run_and_adapt(int tests) {
    LegPlan plan = kicked(usual_length, flight_);
    plan.kicks = std::min(plan.kicks, 8 + 2 * adaptations_++);
    LegTrial trial = pilot_.run(plan, tests);
    const double ratio = std::clamp(std::pow(usual_refusals / (1.01 - trial.acceptance), 0.3), 0.5, 1.4);
    flight_ = std::min(ratio * (ratio > 1 ? flight_ : plan.flight), longest_kicked_flight);
    reflection_rate_ = trial.reflections / (plan.kicks * plan.flight);
    return trial;
  }

  /// More legs help only where walls slow the flow. Each leaves about 0.4 of a start at a wall.
  bool try_without_kicks() {
    if (has_heavy_tail(fit_, energy_, walls_)) return false;
    const Workload& load = pilot_.load();
    const auto work_of = [&](int legs) {
      const double memory = std::pow(std::min(0.4, reflection_rate_), legs);
      return (load.test({legs}) + legs * M_PI_2 * reflection_rate_ * load.harmonic_reflection()) *
             (1 + memory) / (1 - memory);
    };
    int legs = 1;
    while (legs < most_legs && work_of(legs + 1) < work_of(legs)) ++legs;
    try_plan({legs, 0, legs == 1 ? 1.8 : M_PI_2});
    if (best_.acceptance < least_free_acceptance) return false;
    if (is_slow())
      climb([](LegPlan plan, double ratio) {
        return LegPlan{std::min(scaled(plan.legs, ratio * ratio), most_legs), 0, plan.flight};
      });
    return true;
  }

  void try_kicks() {
    trials_ = 0;
    try_plan(kicked(usual_length, flight_));
    const auto finer = [](LegPlan plan, double ratio) {
      const int kicks = std::min(scaled(plan.kicks, ratio), most_kicks);
      const double flight = plan.kicks * plan.flight / kicks;
      return flight > longest_kicked_flight ? plan : LegPlan{1, kicks, flight};
    };
    const auto longer = [](LegPlan plan, double ratio) {
      return LegPlan{1, std::min(scaled(plan.kicks, ratio), most_kicks), plan.flight};
    };
    if (best_.acceptance < 0.6) climb(finer);
    for (bool moved = true; moved && trials_ < 14 && is_slow();) {
      moved = climb(longer);
      moved |= is_slow() && climb(finer);
    }
  }

  /// Otherwise a search would find little but its own noise.
  bool is_slow() const { return pilot_.tests_per_ess(best_, false) > 2.5 || best_.acceptance < 0.7; }

  /// The squares count half. Refusals come in runs, which single jumps do not show.
  double work(const LegTrial& trial) const {
    return trial.cost * (pilot_.tests_per_ess(trial, false) + pilot_.tests_per_ess(trial, true) / 2) /
           std::max(trial.acceptance, 0.01);
  }

  bool try_plan(LegPlan plan) {
    LegTrial trial = pilot_.run(plan, 8);
    // A short trial flatters fewer flights, whose cost is certain and whose harm is not.
    const double margin = plan.flights() < best_.plan.flights() ? 0.8 : 1.05;
    if (trials_++ > 0 && !(work(trial) < margin * work(best_))) return false;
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
        if (plan.flights() == best_.plan.flights() || (moved && !is_slow()) || !try_plan(plan)) break;
      }
      if (moved) return true;
    }
    return false;
  }

  Energy& energy_;
  const std::vector<Constraint>& walls_;
  HarmonicFit fit_;
  LegPilot pilot_;
  double flight_ = 1.1;
  double reflection_rate_ = 0;
  LegTrial best_;
  int adaptations_ = 0;
  int trials_ = 0;
};

}  // namespace

std::optional<HarmonicFit> fit_legs(Energy& energy, const Region& region, Frame centre, double most_cost,
                                    const PilotSettings& settings, std::uint64_t& evaluations,
                                    bool needs_kicks, const MatrixXd& starts) {
  LegFitter fitter(energy, region, std::move(centre), settings, starts);
  begin_step("fitting a normal law");
  fitter.fit_law();
  begin_step("choosing the legs");
  const double cost = fitter.choose_plan(needs_kicks);
  evaluations += fitter.evaluations();
  return cost <= most_cost ? std::optional(fitter.finish()) : std::nullopt;
}

}  // namespace carom::detail
