// The library's half of sampling a user's own target.
#include "carom/custom.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "options/dynamics.hpp"
#include "options/spelling.hpp"
#include "run/checks.hpp"
#include "run/run.hpp"

namespace carom::detail {

Dynamics custom_dynamics(const Starts& starts, const Options& options) {
  check_options(options);
  const auto is_sound = [&](const std::vector<double>& start) {
    return !start.empty() && start.size() == starts.front().size() &&
           std::ranges::all_of(start, [](double x) { return std::isfinite(x); });
  };
  if (starts.empty() || !std::ranges::all_of(starts, is_sound))
    throw InputError("give one or more starts, each with a finite value for every variable");
  if (options.sampler == Sampler::local_bps)
    throw InputError(
        "local BPS needs a factor graph, which your own target does not give; use BPS or Zig-Zag");
  if (options.sampler == Sampler::harmonic || options.sampler == Sampler::billiard)
    throw InputError(
        fmt::format("the {} sampler needs a built-in model; use BPS or Zig-Zag for your own target",
                    spelling(options.sampler)));
  if (!options.checkpoint.empty())
    throw InputError("a checkpoint cannot tell whether your own target has changed, so it cannot have one");
  Dynamics dynamics = choose_dynamics(options);
  if (dynamics.sampler == Sampler::automatic) dynamics.sampler = Sampler::bps;
  return dynamics;
}

Result sample_program(const Program& program, const Starts& starts, int float_bits, std::size_t rows,
                      const Options& options) {
  const std::size_t size = starts.front().size();
  const double event_cost = 200 + 20 * static_cast<double>(size);
  ModelInfo info{.shape = program.shape,
                 .centre = std::vector<double>(size, 0),
                 .scale = std::vector<double>(size, 1),
                 .reported = size,
                 .refresh_rate = options.refresh_rate.value_or(0.7),
                 .gradient = rows > 0 ? Gradient::subsample : Gradient::full,
                 .float_bits = float_bits,
                 .rows = rows,
                 .costs = {event_cost, event_cost, 2000, 100 * event_cost},
                 .is_users_own = true,
                 .sampler = options.sampler == Sampler::zigzag ? Sampler::zigzag : Sampler::bps};
  for (std::size_t i = 1; i <= size; ++i) info.names.push_back("x" + std::to_string(i));
  for (std::size_t group = 0; group < group_count; ++group)
    std::ranges::copy(starts[group % starts.size()], std::back_inserter(info.starts));

  if (!program.device && options.device == Device::cuda)
    throw InputError("to run your own target on a GPU, compile it with nvcc");
  Options chosen = options;
  if (!program.device) chosen.device = Device::cpu;
  return run({.variables = size,
              .prepare = [&](const SetupSettings&) { return Prepared{info}; },
              .own_program = [&](Prepared&) { return program; }},
             std::move(chosen));
}

}  // namespace carom::detail
