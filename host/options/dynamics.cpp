#include "options/dynamics.hpp"

#include <fmt/core.h>

#include "carom/error.hpp"
#include "options/mention.hpp"

namespace carom::detail {

Dynamics choose_dynamics(const Options& options) {
  const bool local = options.sampler == Sampler::local_bps;
  if (options.sampler == Sampler::zigzag && options.velocity)
    throw InputError(fmt::format("Zig-Zag's velocities are always -1 or 1; leave out {}, or use {}",
                                 option("velocity"), option("sampler", "bps")));
  if (!local && options.refresh == Refresh::local)
    throw InputError(fmt::format("{} needs {}", option("refresh", "local"), option("sampler", "local-bps")));
  const Velocity velocity = options.velocity.value_or(local ? Velocity::gaussian : Velocity::sphere);
  const Refresh refresh =
      options.refresh.value_or(local && velocity == Velocity::gaussian ? Refresh::local : Refresh::full);
  if (refresh == Refresh::local && velocity == Velocity::sphere)
    throw InputError(
        fmt::format("one coordinate of a velocity on the sphere cannot be redrawn alone; use {} or {}",
                    option("velocity", "gaussian"), option("refresh", "full")));
  return {options.sampler, velocity, options.boundary, refresh};
}

}  // namespace carom::detail
