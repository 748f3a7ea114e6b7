// What the geometry says of a metabolic model, in the model's terms.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "carom/problem.hpp"

namespace carom::detail {

/// The reactions that can run with every exchange and each of `held` shut, and that only default bounds stop.
std::vector<std::size_t> reactions_in_loops(const Problem& problem, std::span<const std::size_t> held);

/// Quotes the constraints in `conflict` that matter most, and says how much of a demand among them can be
/// met.
[[noreturn]] void refuse_infeasible_model(const Problem& problem, std::span<const std::size_t> conflict);

}  // namespace carom::detail
