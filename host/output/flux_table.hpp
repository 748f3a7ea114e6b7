// Which of a metabolic model's thousands of fluxes to show, and what to say of the rest.
#pragma once

#include <string>
#include <vector>

#include "carom/result.hpp"

namespace carom::detail::output {

/// The featured ones, and all that are not blocked if those are at most `most`. Else the largest exchanges
/// and loops, and those with the worst diagnostics. They are in the model's order.
std::vector<std::size_t> fluxes_to_show(const Result& result, const FluxSummary& fluxes, std::size_t most);

/// Lines for the foot of a table that shows so many fluxes, and marks those in loops with a star.
std::vector<std::string> flux_remarks(const Result& result, const FluxSummary& fluxes, std::size_t shown);

}  // namespace carom::detail::output
