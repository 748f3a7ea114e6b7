// Bounds that single equalities make needless. It takes time in the number of terms, so no model is too
// large.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "geometry/rows.hpp"

namespace carom::detail {

/// For each variable j, whether its lower (2j) and its upper (2j + 1) bound may go. All of those may go
/// together.
std::vector<bool> implied_bounds(std::span<const Row> rows, std::size_t variables);

}  // namespace carom::detail
