// The first chain's events as a CSV file.
#pragma once

#include <span>
#include <string>

#include "carom/output.hpp"

namespace carom::detail::output {

/// Columns `time` and `kind`, then `position[name]` and `velocity[name]` for each name.
void write_events_csv(std::span<const std::string> names, std::span<const Event> events, const Sink& sink);

}  // namespace carom::detail::output
