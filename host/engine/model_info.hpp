// What a run needs to know about a model, besides its chain code.
#pragma once

#include <cmath>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "carom/choices.hpp"
#include "carom/detail/chain/round.hpp"
#include "carom/result.hpp"

namespace carom::detail {

/// Rough nanoseconds on one core. They size the rounds, which a clock must not do: paths would then vary.
struct Costs {
  double event = 0;
  double evaluation = 0;
  double round = 0;      ///< For a chain to enter and leave a round.
  double unit_time = 0;  ///< A first guess for a unit of trajectory time.
  double steady = 0;     ///< What a unit of it costs besides its events and evaluations.
  double passes = 0;     ///< Of that, tested legs' passes over the rows.
  /// The billiard's anchor, in which a GPU thread cannot pause. A warp pays for one at most beats.
  double anchor = 0;

  /// Rejected leaps are not counted, so their cost is spread over the events that are.
  void add_leaps(double rate, double cost, int dimension) {
    unit_time += rate * cost;
    event += rate * cost / (2 + std::sqrt(dimension));
  }

  /// On a GPU, lanes that end a round early stand idle.
  void adapt_to(Device device) { round += device == Device::cuda ? 20'000 : 0; }
};

/// About so much trajectory time gives straight flight an effective sample of its slowest variable.
inline constexpr double straight_time_per_ess = 3.5;

struct ModelInfo {
  Shape shape;
  std::vector<std::string> names;
  std::vector<double> centre;  ///< A variable is centre + scale * y.
  std::vector<double> scale;   ///< 0 for a fixed variable.
  std::vector<double> starts;  ///< group_count x dimension.
  std::size_t reported = 0;    ///< The first so many variables have velocities: all but sigma.
  double refresh_rate = 0;
  Gradient gradient = Gradient::full;
  int float_bits = 0;
  std::size_t rows = 0;
  Costs costs;
  std::uint64_t evaluations = 0;  ///< Of data rows, in set-up.
  std::vector<std::string> warnings;
  std::vector<std::string> doubts;  ///< Warnings that make any result untrustworthy.
  bool has_long_tails = false;      ///< Whether much of the variance may lie where draws hardly ever fall.
  bool is_users_own = false;        ///< Whether the target is a user's own, in x = z.
  /// If set, moves a point that rounding has put outside the domain back in, and says whether it could.
  std::function<bool(std::span<double>)> repair;
  /// What set-up chose. Preparing the problem again with it gives the same coordinates.
  std::vector<double> frame;

  Sampler sampler = Sampler::bps;  ///< Never `automatic`.
  int legs = 0;                    ///< As in RunInfo.
  int kicks = 0;
  // Forecasts of trajectory time, which set the number of chains.
  double time_per_ess = straight_time_per_ess;
  double likely_warmup = 10;
  double fewest_chains = 32;

  /// Of a metabolic model, with every reaction that is in a loop and none yet called blocked.
  std::optional<FluxSummary> fluxes;

  bool has_unknown_tails = false;  ///< Whether only the draws can tell if the moments exist.

  double least_warmup = 0;
  double rarest_share = 1;  ///< As in HopPlan: of the lightest mode that a run must visit often.
};

}  // namespace carom::detail
