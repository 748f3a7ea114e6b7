// Decides how long warm-up and sampling last. It looks only at the chains' sums, never at a clock.
#pragma once

#include "carom/options.hpp"
#include "prepare/prepared.hpp"
#include "run/run_state.hpp"

namespace carom::detail {

/// Below this, an error bar is itself too uncertain to trust.
inline constexpr double least_trusted_ess = 400;

/// Of the variables that are not fixed; infinite if all are.
double smallest_ess(const std::vector<Average>& averages, const Setting& setting);

/// The variables whose superchains differ by more than they would in this share of sound runs.
std::vector<std::size_t> disputed_variables(const std::vector<Average>& averages, const Setting& setting,
                                            double false_alarms);

/// Whether a long run's ESS has all but stopped growing.
bool has_stalled(const RunState& state, double ess);

class Schedule {
 public:
  Schedule(const Setting& setting, const Options& options, ChainLayout layout)
      : setting_(setting), options_(options), layout_(layout) {}

  /// Once the state has reached its goal, sets the next one. False if the run is complete.
  bool set_next_goal(RunState& state) const;

  /// Counts what has been sampled as warm-up, and begins to sample again.
  void sample_afresh(RunState& state) const;

  /// The time at which the next round should end.
  double round_end(const RunState& state) const;

  /// Adds block sums to a history if its replicates need them. Call it before end_round.
  void record(const RunState& state, History& history, std::vector<double> blocks) const;

  /// With few chains, joins the batches in pairs when there are twice as many as needed.
  void end_round(RunState& state) const;

  double target_ess() const { return std::max(options_.target_ess, least_trusted_ess); }

 private:
  void add_to_warmup(RunState& state) const;
  void end_window(RunState& state) const;
  void begin_stretch(RunState& state, double length) const;
  void begin_sampling(RunState& state, double length) const;
  bool chains_agree(const std::vector<Average>& averages, const std::vector<double>& last_window) const;
  bool distance_has_settled(const std::vector<Average>& averages, double window, double warmup_time) const;
  std::size_t batches() const { return std::max<std::size_t>(4, 48 / layout_.chains()); }
  double batch_end(const RunState& state, std::size_t batch) const;

  const Setting& setting_;
  const Options& options_;
  ChainLayout layout_;
};

}  // namespace carom::detail
