// Groups of walls whose slacks can serve as coordinates: those of a cone, or of a simplex.
#pragma once

#include "geometry/region.hpp"
#include "prepare/algebra.hpp"

namespace carom::detail {

/// One limit of one of a region's walls.
struct WallSide {
  std::size_t wall = 0;
  bool is_upper = false;
  bool is_logged = false;
};

/// The region's coordinates that are listed are `inverse` (t - `values`), measured from a centre. The first
/// entries of t are the sides' slacks, each in a unit of its own. Those of a simplex sum to 1, and are one
/// more than the coordinates.
struct SlackBlock {
  std::vector<Index> coordinates;
  std::vector<WallSide> sides;
  MatrixXd inverse;
  VectorXd values;

  bool is_simplex() const { return sides.size() > coordinates.size(); }
};

/// No two share a coordinate. Where walls are too many for a block, it takes only the variables' own bounds,
/// or only their lower ones. The walls from `needed` on are implied by the others, and serve only then.
/// The centre lies strictly inside them all.
std::vector<SlackBlock> find_slack_blocks(const Region& region, std::size_t needed, const VectorXd& centre);

}  // namespace carom::detail
