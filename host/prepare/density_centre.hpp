// A first frame for a user's density, which gives no Hessian and need not be log-concave.
#pragma once

#include "geometry/region.hpp"
#include "prepare/density_calls.hpp"

namespace carom::detail {

struct DensityCentre {
  Frame frame;
  double log_mass = 0;  ///< Roughly, and only to compare centres.
};

/// Throws InputError, since the density has no integral along that variable.
[[noreturn]] void refuse_endless(const DensityCalls& density, Index variable);

/// The point itself if the density is positive there and it lies strictly inside the walls; else one on the
/// way to the region's interior. Throws InputError if there is none.
VectorXd point_off_the_walls(DensityCalls& density, const Region& region, const VectorXd& point);

/// Descends from such a point. Throws InputError if the density does not fall off in some direction.
DensityCentre find_density_centre(DensityCalls& density, const Region& region, const VectorXd& start);

}  // namespace carom::detail
