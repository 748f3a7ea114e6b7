// Follows a user's density along rays, to see whether it has an integral and a variance.
#pragma once

#include "geometry/region.hpp"
#include "prepare/density_calls.hpp"

namespace carom::detail {

/// Along a ray on which that variable moves most, the density falls as the distance to the power -`power`.
struct SlowestTail {
  double power = HUGE_VAL;
  Index variable = 0;
};

/// Only powers up to about 3 are found, and only along the variables' own directions. `point` is a typical
/// one, and `frame` about whitens the density.
SlowestTail find_slowest_tail(DensityCalls& density, const Region& region, const Frame& frame,
                              const VectorXd& point);

}  // namespace carom::detail
