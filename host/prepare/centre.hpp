// A first frame for any target: the minimum of U - sum of log(slack), whitened by its Hessian there.
#pragma once

#include "geometry/region.hpp"
#include "prepare/energy.hpp"

namespace carom::detail {

/// The frame's expansions are those of a point close to its centre, moved there.
Frame find_centre(Energy& energy, const Region& region);

/// Moves the frame to the minimum of its expansions less the sum of log(slack), and whitens it there.
void minimise_expansion(Frame& frame, const std::vector<Constraint>& walls);

/// From the frame's centre, on every `stride`th row: minimises one quadratic expansion after another, and
/// backs off where the true energy disagrees.
void descend(Frame& frame, Energy& energy, const Region& region, std::size_t stride);

}  // namespace carom::detail
