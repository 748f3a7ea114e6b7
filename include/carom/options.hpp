// How to run the chains. The defaults need no tuning.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "carom/choices.hpp"

namespace carom {

/// A function of the parameters to integrate numerically along the path. Called from several threads.
struct PathFunction {
  std::string name;
  std::function<double(std::span<const double>)> evaluate;
};

struct Progress {
  enum class Phase { setup, warmup, sampling };
  Phase phase = Phase::setup;
  double seconds = 0;     ///< Spent in this phase.
  double fraction = 0;    ///< Of the sampling phase, estimated.
  double ess = 0;         ///< The smallest so far.
  std::string_view step;  ///< What set-up is doing, as in "finding the centre". May be empty.
};

struct Options {
  std::uint64_t seed = 1;
  std::size_t chains = 0;  ///< 0: a count that suits the device and the work.
  int threads = 0;         ///< 0: every core.
  Device device = Device::automatic;
  std::vector<int> gpus;  ///< Empty: every visible GPU.

  double target_ess = 10000;
  std::optional<double> time;         ///< Trajectory time a chain; replaces `target_ess`.
  std::optional<double> warmup_time;  ///< Unset: until the chains agree.

  Sampler sampler = Sampler::automatic;  ///< Is BPS if anything is set that only straight flight has.
  std::optional<Velocity> velocity;      ///< Unset: the sampler's own.
  std::optional<double> refresh_rate;
  std::optional<Refresh> refresh;  ///< Unset: local for local BPS, else full.
  Boundary boundary = Boundary::reflect;
  bool precondition = true;
  Gradient gradient = Gradient::automatic;
  int float_bits = 0;  ///< 32 or 64; 0 takes 32 where the problem is whitened, else 64.

  std::size_t draws_per_chain = 0;
  std::size_t max_events = 0;  ///< How many of the first chain's events to keep.
  bool covariance = false;
  std::vector<PathFunction> functions;
  double function_step = 0.25;  ///< Trajectory time between evaluations of `functions`.

  std::string checkpoint;  ///< A file to save to and to carry on from.
  double checkpoint_seconds = 30;

  int block_size = 64;                ///< GPU threads a block.
  std::uint32_t launch_steps = 8192;  ///< The most steps that a chain takes in one launch.

  std::function<void(const Progress&)> on_progress;
  const std::atomic<bool>* stop = nullptr;  ///< Set it to end the run early with what it has reached.

  /// If `draws_per_chain` is 0: keep at least so many, over all chains. If `chains` is 0 too, they come as
  /// four long chains.
  std::size_t total_draws = 0;
  /// If `max_events` is 0: keep so many if the sampler has events. Unlike that, it does not call for straight
  /// flight.
  std::size_t spare_events = 0;
};

/// Writes an option as a message mentions it. `keyword` is the command line's name with underscores, as
/// "prior_sd". `value` is empty, or as it would be typed there.
using OptionSpeller = std::string (*)(std::string_view keyword, std::string_view value);

/// For a front end: how the messages of this process spell options from now on. With null, as at first, they
/// name the members of the C++ structs.
void spell_options_with(OptionSpeller speller);

}  // namespace carom
