// Finds the walls near which a user's density goes as a power of the slack.
#pragma once

#include "prepare/density_calls.hpp"

namespace carom::detail {

struct PowerWalls {
  std::shared_ptr<const LogSlacks> slacks;  ///< Null if there are none that it can take.
  bool has_pole = false;                    ///< Whether the density is infinite at one of them.
};

PowerWalls find_power_walls(DensityCalls& density, const Problem& domain, Region region,
                            const VectorXd& centre);

}  // namespace carom::detail
