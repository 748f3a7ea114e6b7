#include "run/driver.hpp"

#include <fmt/format.h>

#include <atomic>
#include <cmath>
#include <thread>

#include "carom/error.hpp"
#include "options/mention.hpp"
#include "run/path_functions.hpp"
#include "run/schedule.hpp"
#include "support/stopwatch.hpp"

namespace carom::detail {
namespace {

constexpr double seconds_between_repeats = 0.5;

[[noreturn]] void report_fault(const Fault& fault, const RunState& state, const ModelInfo& info) {
  const std::span<const double> shown(fault.position.data(),
                                      std::min<std::size_t>(fault.position.size(), 12));
  const std::string what = std::isnan(fault.ratio)
                               ? "a rate or its bound was not a finite number"
                               : fmt::format("a rate was {:.4g} times its bound", fault.ratio);
  throw RunError(fmt::format(
      "{} in chain {} at time {:.6g} of {}, at {}({:.6g}{}). The results would be wrong, so there are none; "
      "{}",
      what, fault.chain + 1, fault.time + state.time + (state.sampling ? 0 : state.warmup_time),
      state.sampling ? "sampling" : "warm-up", info.is_users_own ? "x = " : "the whitened position ",
      fmt::join(shown, ", "), shown.size() < fault.position.size() ? ", ..." : "",
      info.is_users_own ? "check the target's bound there"
                        : fmt::format("try {} or {}, and please report this", option("float", "64"),
                                      option("gradient", "full"))));
}

class Driver {
 public:
  Driver(Ensemble& ensemble, const ModelInfo& info, const DriverSettings& settings, ChainLayout layout,
         RunState& state)
      : ensemble_(ensemble),
        info_(info),
        settings_(settings),
        layout_(layout),
        schedule_(info, settings.length, settings.recording, layout),
        state_(state) {}

  Driven run(const BetweenRounds& between_rounds) {
    if (state_.rounds == 0) {
      ensemble_.place(info_.starts);
      state_.unit_cost = info_.costs.unit_time;
    }
    const Lineage lineage = state_.lineage;
    for (Stopwatch lap;;) {
      const bool complete = state_.time >= state_.goal && !schedule_.set_next_goal(state_);
      if (state_.lineage != lineage) return Driven::warmed_up;
      const bool stopped = !complete && !has_promised_ && stop_asked();
      (state_.sampling ? state_.seconds.sampling : state_.seconds.warmup) += lap.restart();
      if (state_.rounds > 0 && !has_promised_) between_rounds(state_, complete || stopped);
      if (complete || stopped) return complete ? Driven::complete : Driven::stopped;
      report_progress();
      lap.restart();
      if (!advance()) return Driven::stopped;
      (state_.sampling ? state_.seconds.sampling : state_.seconds.warmup) += lap.restart();
    }
  }

 private:
  bool stop_asked() const { return settings_.observer.asks_to_stop(); }

  /// A long round repeats the last report, from the thread that made it. What that throws ends the round.
  void repeat_progress() {
    if (std::this_thread::get_id() != owner_ || !settings_.observer.on_progress || has_thrown_ ||
        since_report_.seconds() < seconds_between_repeats)
      return;
    progress_.seconds += since_report_.restart();
    try {
      settings_.observer.on_progress(progress_);
    } catch (...) {
      thrown_ = std::current_exception();
      has_thrown_ = true;
    }
  }

  bool cancelled() {
    repeat_progress();
    if (has_thrown_) return true;
    if (!stop_asked()) return false;
    double unseen = -1;
    stop_seen_.compare_exchange_strong(unseen, clock_.seconds());
    return clock_.seconds() - stop_seen_ > settings_.grace_seconds;
  }

  Round next_round(RunState& state, double end) const {
    // A parent's number is also a child's, which must not meet the same random numbers.
    const std::uint64_t seed = settings_.seed ^ (state.lineage == Lineage::parents ? 0x9e3779b97f4a7c15 : 0);
    const bool is_newly_placed =
        state.rounds == 0 || (layout_.is_branched() && !state.sampling && state.time == 0);
    Round round{seed, end - state.time, info_.refresh_rate, is_newly_placed, state.time == 0};
    round.start = state.time;
    if (!state.sampling) return round;
    const Recording& recording = settings_.recording;
    round.grids[0] = state.draws.next_grid(state.time, end);
    // The first so many of branched chains would be of only a few families.
    if (layout_.is_branched())
      round.grids[0].stride = static_cast<std::uint32_t>(layout_.chains() / state.draws.chains);
    if (recording.function_count() > 0)
      round.grids[1] =
          grid_between(state.time, end, recording.function_step, state.function_samples, layout_.chains());
    const std::size_t logged = state_.events.size() / info_.shape.event_size();
    round.event_capacity =
        static_cast<std::uint32_t>(recording.max_events - std::min(logged, recording.max_events));
    return round;
  }

  /// The round after one that ends short of the goal, unless it must wait for that one's outcome. A promise
  /// changes no round, so it may depend on a clock.
  std::optional<Round> promise(const Round& round, double end) const {
    if (round.event_capacity > 0 || stop_asked() || (settings_.wants_records && settings_.wants_records()))
      return {};
    RunState then{.rounds = state_.rounds + 1,
                  .sampling = state_.sampling,
                  .time = end,
                  .goal = state_.goal,
                  .unit_cost = state_.unit_cost,
                  .draws = state_.draws.outline_after(round.grids[0]),
                  .function_samples = state_.function_samples + round.grids[1].count,
                  .lineage = state_.lineage};
    return next_round(then, schedule_.round_end(then));
  }

  bool advance() {
    const Recording& recording = settings_.recording;
    const double end = schedule_.round_end(state_);
    const Round round = next_round(state_, end);
    // The next round's length then comes from the work before this one.
    const bool plans_early = settings_.looks_ahead && end < state_.goal && !layout_.has_few_chains();
    if (plans_early && state_.time > 0) learn_cost(true);
    const std::optional<Round> next = plans_early ? promise(round, end) : std::nullopt;
    has_promised_ = next.has_value();
    RoundReport report = ensemble_.advance(round, next ? &*next : nullptr,
                                           {settings_.launch_steps, [this] { return cancelled(); }});
    if (has_thrown_) std::rethrow_exception(thrown_);
    if (report.cancelled) return false;
    if (report.fault) report_fault(*report.fault, state_, info_);

    for (std::size_t k = 0; k < report.events.size(); k += info_.shape.event_size())
      report.events[k] += state_.time;
    state_.events.insert(state_.events.end(), report.events.begin(), report.events.end());
    state_.time = end;
    ++state_.rounds;
    count(report.blocks);
    if (!plans_early) learn_cost(round.clear_totals);
    schedule_.record(state_, state_.history, std::move(report.blocks));
    state_.draws.add(round.grids[0], report.samples[0], info_.shape.variables);
    if (round.grids[1].chains > 0)
      schedule_.record(state_, state_.function_history,
                       integrate_functions(round.grids[1], report.samples[1], info_, recording, layout_,
                                           settings_.threads, state_));
    schedule_.end_round(state_);
    return true;
  }

  void count(const std::vector<double>& blocks) {
    std::vector<double>& counts = state_.counts;
    counts.assign(Field::count, 0);
    for (std::size_t k = 0; k < blocks.size(); k += BlockFormat{info_.shape}.size())
      for (int field = Field::candidates; field < Field::count; ++field) counts[field] += blocks[k + field];
  }

  void learn_cost(bool may_be_of_one_round) {
    const std::vector<double>& counts = state_.counts;
    const double events = counts[Field::bounces] + counts[Field::reflections] + counts[Field::refreshments];
    const double work =
        info_.costs.event * (events + 1) + info_.costs.evaluation * counts[Field::evaluations];
    // Rounds grow gradually, since a very short one says little about the cost.
    const double floor = may_be_of_one_round ? state_.unit_cost / 16 : 0;
    state_.unit_cost =
        std::max(work / (state_.time * static_cast<double>(layout_.chains())) + info_.costs.steady, floor);
  }

  Progress present_progress() const {
    if (!state_.sampling) return {Progress::Phase::warmup, state_.seconds.warmup};
    const double ess = schedule_.ess_reached(state_, average(state_.history, layout_, info_.shape));
    const std::optional<double> time = settings_.length.time;
    const double fraction = time ? state_.time / *time : ess / schedule_.target_ess();
    return {Progress::Phase::sampling, state_.seconds.sampling, std::min(fraction, 1.0), ess};
  }

  void report_progress() {
    if (!settings_.observer.on_progress) return;
    settings_.observer.on_progress(progress_ = present_progress());
    since_report_.restart();
  }

  Ensemble& ensemble_;
  const ModelInfo& info_;
  const DriverSettings& settings_;
  ChainLayout layout_;
  Schedule schedule_;
  RunState& state_;
  bool has_promised_ = false;  ///< Whether the chains may be in the next round already.
  Stopwatch clock_;
  std::atomic<double> stop_seen_ = -1;
  std::thread::id owner_ = std::this_thread::get_id();
  Progress progress_;
  Stopwatch since_report_;
  std::exception_ptr thrown_;
  std::atomic<bool> has_thrown_ = false;
};

}  // namespace

Driven drive(Ensemble& ensemble, const ModelInfo& info, const DriverSettings& settings, ChainLayout layout,
             RunState& state, const BetweenRounds& between_rounds) {
  return Driver(ensemble, info, settings, layout, state).run(between_rounds);
}

}  // namespace carom::detail
