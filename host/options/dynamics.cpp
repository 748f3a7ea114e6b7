#include "options/dynamics.hpp"

#include <fmt/core.h>

#include "carom/error.hpp"
#include "options/mention.hpp"

namespace carom::detail {

namespace {

/// The keyword of an option that is set and that only straight flight has; else empty.
std::string_view straight_option(const Options& options) {
  if (options.max_events > 0) return "events";
  for (const Option<Options>& record : records_of(options))
    if (is_for_straight_flight(record) && !record.is_default(options)) return record.keyword;
  return {};
}

}  // namespace

bool is_for_straight_flight(const Option<Options>& record) {
  return record.group == OptionGroup::sampler && record.keyword != "sampler" && record.keyword != "float";
}

Dynamics choose_dynamics(const Options& options) {
  const std::string_view straight = straight_option(options);
  if (options.sampler == Sampler::harmonic && !straight.empty())
    throw InputError(fmt::format("{} is for the samplers that fly straight; leave it out, or use {}",
                                 option(straight), option("sampler", "bps")));
  for (const Option<Options>& record : records_of(options))
    if (options.sampler == Sampler::billiard && is_for_straight_flight(record) &&
        record.keyword != "refresh_rate" && !record.is_default(options))
      throw InputError(fmt::format("the billiard has no choice of {}; leave it out, or use {}",
                                   option(record.keyword), option("sampler", "bps")));
  const Sampler sampler =
      options.sampler == Sampler::automatic && !straight.empty() ? Sampler::bps : options.sampler;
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
  return {sampler, velocity, options.boundary, refresh};
}

}  // namespace carom::detail
