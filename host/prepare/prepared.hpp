// A problem made ready for the chains.
#pragma once

#include <cmath>
#include <functional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "carom/detail/program.hpp"
#include "carom/options.hpp"
#include "carom/problem.hpp"
#include "prepare/table_store.hpp"
#include "support/watch.hpp"

namespace carom::detail {

/// Superchains: groups of chains that share a start.
inline constexpr std::size_t group_count = 16;

/// Rough nanoseconds on one core. They size the rounds, which a clock must not do: paths would then vary.
struct Costs {
  double event = 0;
  double evaluation = 0;
  double round = 0;      ///< For a chain to enter and leave a round.
  double unit_time = 0;  ///< A first guess for a unit of trajectory time.

  /// Rejected leaps are not counted, so their cost is spread over the events that are.
  void add_leaps(double rate, double cost, int dimension) {
    unit_time += rate * cost;
    event += rate * cost / (2 + std::sqrt(dimension));
  }

  /// A GPU's records cross the bus twice a round, while its events are far cheaper.
  void adapt_to(Device device) { round *= device == Device::cuda ? 10 : 1; }
};

/// What the driver needs to know about a model, besides its Program.
struct Setting {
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
  /// If set, moves a point that rounding has put outside the domain back in.
  std::function<void(std::span<double>)> repair;
  /// What set-up chose. Preparing the problem again with it gives the same coordinates.
  std::vector<double> frame;
};

struct BuiltInModel {
  std::variant<GlobalModel<float>, GlobalModel<double>, LocalModel<float>, LocalModel<double>> model;
  TableStore tables;
};

struct Prepared {
  Setting setting;
  BuiltInModel built_in;
};

/// `frame` is empty, or a Setting's from an earlier run of the same problem and options.
Prepared prepare(const Problem& problem, const Options& options, const std::vector<double>& frame = {});

Prepared prepare_global(const Problem& problem, const Options& options, const std::vector<double>& frame);
Prepared prepare_local(const Problem& problem, const Options& options, const std::vector<double>& frame);

Kernels choose_kernels(const Options& options);

}  // namespace carom::detail
