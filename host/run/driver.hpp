// Runs rounds until the schedule is complete or the user stops it.
#pragma once

#include <functional>

#include "engine/ensemble.hpp"
#include "engine/model_info.hpp"
#include "engine/run_state.hpp"
#include "engine/settings.hpp"
#include "support/watch.hpp"

namespace carom::detail {

struct DriverSettings {
  std::uint64_t seed = 0;
  RunLength length;
  Recording recording;
  Observer observer;
  int threads = 0;
  std::uint32_t launch_steps = 0;
  /// After a stop request, a round gets this long to finish before it is thrown away.
  double grace_seconds = 0;
};

/// Called whenever the state and the ensemble's records belong together. `last` says that no round will
/// follow.
using BetweenRounds = std::function<void(RunState& state, bool last)>;

/// Carries on from `state`, which may be new. Returns false if the observer ended the run early.
/// Throws RunError if a rate exceeds its bound.
bool drive(Ensemble& ensemble, const ModelInfo& info, const DriverSettings& settings, ChainLayout layout,
           RunState& state, const BetweenRounds& between_rounds);

}  // namespace carom::detail
