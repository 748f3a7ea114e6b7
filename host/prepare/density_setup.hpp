// Set-up for a user's log density: checks, a centre, and tested legs.
#pragma once

#include "prepare/density_calls.hpp"
#include "prepare/prepared.hpp"

namespace carom::detail {

/// What it returns refers to `density`.
Prepared prepare_density(const Problem& domain, DensityCalls& density,
                         const std::vector<std::vector<double>>& starts, const SetupSettings& settings);

}  // namespace carom::detail
