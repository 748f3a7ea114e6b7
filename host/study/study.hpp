// What a study is asked to compare, and what its runs found.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "carom/options.hpp"
#include "carom/problem.hpp"
#include "carom/result.hpp"
#include "study/batch_means.hpp"

namespace carom::detail::study {

/// The first four are carom::Sampler's, in its order.
enum class Algorithm { bps, zigzag, local_bps, harmonic, mala, hmc, billiard };
inline constexpr std::array algorithm_names{"bps",  "zigzag", "local-bps", "harmonic",
                                            "mala", "hmc",    "billiard"};

/// A study compares named methods, so it leaves nothing to set-up's choice.
inline Algorithm algorithm_of(Sampler sampler) {
  if (sampler == Sampler::billiard) return Algorithm::billiard;
  return sampler == Sampler::automatic ? Algorithm::bps : static_cast<Algorithm>(sampler);
}

/// For one that is no baseline.
inline Sampler sampler_of(Algorithm algorithm) {
  return algorithm == Algorithm::billiard ? Sampler::billiard : static_cast<Sampler>(algorithm);
}

/// Below about three effective samples a batch, batch means overstate the ESS.
inline constexpr double least_sound_ess = 3 * batch_count;

struct Method {
  std::string label;
  Algorithm algorithm = Algorithm::bps;
  Options options;  ///< A baseline heeds only `precondition`.

  bool is_baseline() const { return algorithm == Algorithm::mala || algorithm == Algorithm::hmc; }
};

struct Plan {
  std::vector<Method> methods;
  std::size_t runs = 10;
  std::uint64_t seed = 1;       ///< Of the first run; the others count on from it.
  double target_ess = 1000;     ///< Of a run's slowest quantity.
  double max_epochs = 1e5;      ///< Of a run.
  std::size_t draws = 0;        ///< Evenly spaced, to set against the whole path; 0: as many as `target_ess`.
  bool functions_only = false;  ///< Whether f1 and f2 alone are compared.
  int threads = 0;
  const std::atomic<bool>* stop = nullptr;
  std::function<void(std::string_view)> on_progress;  ///< Called from one thread at a time.
};

/// What methods are compared on: all the parameters together, the mean coefficient, and the log posterior.
enum class Quantity { parameters, f1, f2 };
inline constexpr std::array quantity_names{"parameters", "f1", "f2"};

/// One for each parameter, then f1 and f2.
using Measurements = std::vector<Measurement>;

inline std::span<const Measurement> part_of(const Measurements& all, Quantity quantity) {
  const std::size_t parameters = all.size() - 2;
  if (quantity == Quantity::parameters) return {all.data(), parameters};
  return {&all[parameters + (quantity == Quantity::f2)], 1};
}

/// One chain.
struct Run {
  std::uint64_t seed = 0;
  ByPhase<double> seconds;
  ByPhase<double> epochs;
  Measurements path;   ///< From time integrals, or from every iteration of a baseline.
  Measurements draws;  ///< From evenly spaced draws.
  std::optional<Gradient> gradient;
  std::optional<double> refresh_rate;
  std::optional<double> acceptance;
};

/// One method on one problem.
struct Arm {
  Method method;
  std::size_t rows = 0;
  double length = 0;  ///< Of each run: trajectory time, or a baseline's iterations.
  std::size_t draws = 0;
  std::optional<double> step_size;  ///< A baseline's, in the problem's units unless it is whitened.
  std::vector<Run> runs;
  std::string skipped;  ///< Why there are no runs, if it was refused or failed.
  bool failed = false;
};

struct Study {
  std::string title;
  std::vector<std::string> parameters;
  std::vector<Quantity> quantities;
  std::vector<Arm> arms;
  std::vector<std::string> notes;
  bool interrupted = false;
};

/// Runs every method of the plan on `problem`, and adds them to the study's arms.
void conduct(const Plan& plan, const Problem& problem, Study& study);

}  // namespace carom::detail::study
