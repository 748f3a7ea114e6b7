#include "prepare/power_walls.hpp"

#include <algorithm>
#include <cmath>
#include <set>

namespace carom::detail {

namespace {

/// A pole may lie on a bound that other walls imply, and meet the region in a corner.
void add_implied_bounds(const Problem& domain, const VectorXd& centre, Region& region) {
  std::set<std::pair<std::size_t, bool>> known;
  const auto is_new = [&](const Constraint& bound, bool is_upper) {
    const auto [j, coefficient] = bound.terms[0];
    const double slack = is_upper ? bound.upper - coefficient * centre[static_cast<Index>(j)]
                                  : coefficient * centre[static_cast<Index>(j)] - bound.lower;
    return slack > 0 && slack < HUGE_VAL && coefficient != 0 &&
           !region.basis.row(static_cast<Index>(j)).isZero(0) &&
           known.emplace(j, is_upper == (coefficient > 0)).second;
  };
  for (const bool is_upper : {false, true})
    for (const Constraint& wall : region.walls)
      if (wall.terms.size() == 1) is_new(wall, is_upper);
  for (const bool is_upper : {false, true})
    for (const Constraint& bound : domain.constraints)
      if (bound.terms.size() == 1 && is_new(bound, is_upper))
        region.walls.push_back(
            {bound.terms, is_upper ? -HUGE_VAL : bound.lower, is_upper ? bound.upper : HUGE_VAL, bound.text});
}

}  // namespace

// Each time that a slack shrinks a hundredfold, a power changes the energy by as much again, and a smooth
// density by a hundredth as much.
PowerWalls find_power_walls(DensityCalls& density, const Problem& domain, Region region,
                            const VectorXd& centre) {
  const std::size_t needed = region.walls.size();
  add_implied_bounds(domain, centre, region);
  std::vector<SlackBlock> blocks = find_slack_blocks(region, needed, centre);
  for (SlackBlock& block : blocks)
    for (WallSide& side : block.sides) side.is_logged = true;
  const LogSlacks all_logged(region, centre, blocks, density.is_single_precision());
  MatrixXd probes(centre.size(), 6 * region.basis.cols());
  std::vector<std::pair<std::size_t, Index>> probed;
  for (std::size_t b = 0; b < blocks.size(); ++b) {
    for (Index k = 0; k < std::ssize(blocks[b].sides); ++k) {
      const Index first = 3 * std::ssize(probed);
      for (const int step : {0, 1, 2})
        probes.col(first + step) = all_logged.towards(b, k, std::pow(0.01, step + 0.5));
      blocks[b].sides[k].is_logged = false;
      if (!all_logged.wall_near(probes.col(first + 2), 2)) probed.emplace_back(b, k);
    }
  }
  const VectorXd energies = density.at(probes.leftCols(3 * std::ssize(probed))).energies;
  PowerWalls found;
  for (Index k = 0; k < std::ssize(probed); ++k) {
    const double outer = energies[3 * k + 1] - energies[3 * k],
                 inner = energies[3 * k + 2] - energies[3 * k + 1];
    const double rounding = (density.is_single_precision() ? 1e-6 : 1e-14) * std::abs(energies[3 * k]);
    if (std::abs(inner) < std::max({0.1, 0.3 * std::abs(outer), rounding})) continue;
    SlackBlock& block = blocks[probed[k].first];
    block.sides[probed[k].second].is_logged = true;
    found.has_pole |= inner < 0;
    // Where one ordered variable has a pole, the next most likely has one in the corner.
    for (WallSide& side : block.sides) side.is_logged |= inner < 0 || block.is_simplex();
  }
  std::erase_if(blocks, [](const SlackBlock& block) {
    return std::ranges::none_of(block.sides, &WallSide::is_logged);
  });
  if (!blocks.empty())
    found.slacks = std::make_shared<LogSlacks>(region, centre, blocks, density.is_single_precision());
  return found;
}

}  // namespace carom::detail
