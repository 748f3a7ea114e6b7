// Whitens a frame: a few chains on the CPU move its centre to the mean and make its covariance the identity,
// but for some more speed where it is needed.
#pragma once

#include "prepare/global_model.hpp"

namespace carom::detail {

/// Returns the last positions of group_count chains, as columns in the new frame. The frame's expansions are
/// moved along, not renewed. Adds the rows that it reads to `evaluations`.
MatrixXd whiten_by_pilot(Frame& frame, Energy& energy, const std::vector<Constraint>& walls,
                         const PilotSettings& settings, std::uint64_t& evaluations);

/// The same for a frame that is nearly right, with the models that `make` gives for it, and no more speed
/// anywhere.
void polish_by_pilot(Frame& frame, const std::function<Prepared()>& make, const PilotSettings& settings);

/// Best for the slowest variable of a whitened target, which is usually one pressed against a wall.
inline constexpr double usual_refresh_rate = 0.7;
/// Its walls renew the velocity already. Refreshments are for a polytope so like a ball that they cannot.
inline constexpr double billiard_refresh_rate = 0.08;

}  // namespace carom::detail
