// What a run found, in the user's variables.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "carom/choices.hpp"

namespace carom {

/// A parameter that the constraints fix has sd 0, mcse 0 and no `ess` or `rhat`.
struct Estimate {
  std::string name;
  double mean = 0;
  double sd = 0;
  double mcse = 0;     ///< Of the mean.
  double sd_mcse = 0;  ///< Of the sd.
  std::optional<double> ess;
  std::optional<double> rhat;
  double q05 = 0;
  double q50 = 0;
  double q95 = 0;
};

template <class T>
struct ByPhase {
  T setup{};
  T warmup{};
  T sampling{};
};

/// Of the sampling phase, over all chains.
struct EventCounts {
  std::uint64_t candidates = 0;
  std::uint64_t bounces = 0;
  std::uint64_t reflections = 0;
  std::uint64_t refreshments = 0;
};

struct RunInfo {
  Device device = Device::cpu;
  std::string hardware;  ///< The instruction set or the GPUs, in words.
  std::size_t chains = 0;
  int threads = 0;
  int ranks = 1;
  std::uint64_t seed = 0;
  std::size_t rows = 0;
  Sampler sampler = Sampler::bps;
  Gradient gradient = Gradient::full;
  int float_bits = 0;
  double refresh_rate = 0;
  double warmup_time = 0;  ///< Trajectory time a chain.
  double time = 0;         ///< Trajectory time a chain, after warm-up.
  ByPhase<double> seconds;
  ByPhase<std::uint64_t> data_evaluations;
  EventCounts events;
  std::uint64_t bound_violations = 0;
  int legs = 0;   ///< For each Metropolis test; 0 if the run had no tests.
  int kicks = 0;  ///< Likewise; may be 0.
};

/// Evenly spaced in trajectory time. `values` is chains x per_chain x parameters.
struct Draws {
  std::size_t chains = 0;
  std::size_t per_chain = 0;
  std::vector<double> values;
  std::vector<double> answers = {};  ///< chains x per_chain x (derived values, then predictions).
};

struct Event {
  double time = 0;
  EventKind kind = EventKind::start;
  std::vector<double> position;  ///< One for each of the problem's names.
  std::vector<double> velocity;  ///< Just after the event.
};

/// Of a metabolic model. The lists hold places in `parameters`.
struct FluxSummary {
  std::size_t dimension = 0;
  std::vector<std::size_t> blocked;  ///< Their flux is always 0.
  /// Their sd is at least 1% of the model's default bound, and only that bound stops them with the exchanges
  /// shut.
  std::vector<std::size_t> looped;
  double default_bound = 0;
  std::vector<std::size_t> featured;  ///< In the objective, measured, or constrained by the user.
  std::vector<std::size_t> exchanges;
};

struct Result {
  /// One for each of the problem's parameter_names(). Empty if stopped before sampling began.
  std::vector<Estimate> parameters;
  std::vector<Estimate> functions;  ///< Of `Options::functions`.
  std::vector<double> covariance;   ///< parameters x parameters, if asked for.
  Draws draws;
  std::vector<Event> events;
  RunInfo run;
  std::vector<std::string> warnings;
  bool trustworthy = true;   ///< False if the diagnostics failed; `warnings` says why.
  bool interrupted = false;  ///< `Options::stop` ended the run early.
  std::vector<Estimate> derived = {};
  /// The expected response of each new row, named "1", "2" and so on. For categories that is the mean of
  /// their places, counted from 1; each row's chances follow them all, as "1[Low]".
  std::vector<Estimate> predictions = {};
  std::optional<FluxSummary> fluxes = {};
};

}  // namespace carom
