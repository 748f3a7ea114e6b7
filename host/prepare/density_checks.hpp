// Looks for mistakes in a user's log density before it is sampled.
#pragma once

#include "geometry/region.hpp"
#include "prepare/density_calls.hpp"

namespace carom::detail {

/// Throws InputError if the value at `point` changes with the other points of a call, or from call to call;
/// or if the gradient there disagrees with the values. The point is strictly inside the walls.
void check_density(DensityCalls& density, const Region& region, const VectorXd& point);

}  // namespace carom::detail
