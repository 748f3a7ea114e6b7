#include "prepare/slack_blocks.hpp"

#include <Eigen/LU>
#include <cmath>
#include <map>
#include <numeric>

#include "prepare/frame.hpp"
#include "support/watch.hpp"

namespace carom::detail {
namespace {

class BlockFinder {
 public:
  BlockFinder(const Region& region, const VectorXd& centre)
      : region_(region), walls_(region.walls, {centre, region.basis}) {}

  std::vector<SlackBlock> find(std::size_t needed) && {
    std::vector<WallSide> sides;
    for (std::size_t wall = 0; wall < region_.walls.size(); ++wall)
      for (const bool is_upper : {false, true})
        if (std::isfinite(is_upper ? region_.walls[wall].upper : region_.walls[wall].lower))
          (wall < needed ? sides : implied_).push_back({wall, is_upper});
    cover(sides, Taken::all);
    return std::move(blocks_);
  }

 private:
  enum class Taken { all, bounds, lower_bounds };

  void cover(const std::vector<WallSide>& sides, Taken taken) {
    for (SlackBlock& block : connected(sides)) {
      check_in();
      if (solve(block)) {
        blocks_.push_back(std::move(block));
      } else if (taken != Taken::lower_bounds) {
        if (taken == Taken::all) add_implied(block);
        std::erase_if(block.sides, [&](const WallSide& side) {
          const auto& terms = region_.walls[side.wall].terms;
          return terms.size() > 1 || (taken == Taken::bounds && side.is_upper == (terms[0].coefficient > 0));
        });
        cover(block.sides, taken == Taken::all ? Taken::bounds : Taken::lower_bounds);
      }
    }
  }

  void add_implied(SlackBlock& block) const {
    for (const WallSide& side : implied_) {
      const VectorXd normal = walls_.normals.row(static_cast<Index>(side.wall));
      if ((normal(block.coordinates).array() != 0).count() == (normal.array() != 0).count())
        block.sides.push_back(side);
    }
  }

  /// Only their sides and coordinates are set.
  std::vector<SlackBlock> connected(const std::vector<WallSide>& sides) const {
    std::vector<Index> leaders(walls_.normals.cols());
    std::iota(leaders.begin(), leaders.end(), 0);
    const auto leader_of = [&](Index j) {
      while (leaders[j] != j) j = leaders[j] = leaders[leaders[j]];
      return j;
    };
    std::vector<Index> anchors(sides.size());
    for (std::size_t k = 0; k < sides.size(); ++k) {
      const VectorXd normal = walls_.normals.row(static_cast<Index>(sides[k].wall));
      normal.cwiseAbs().maxCoeff(&anchors[k]);
      for (Index j = 0; j < normal.size(); ++j)
        if (normal[j] != 0) leaders[leader_of(j)] = leader_of(anchors[k]);
    }
    std::map<Index, SlackBlock> by_leader;
    for (std::size_t k = 0; k < sides.size(); ++k) by_leader[leader_of(anchors[k])].sides.push_back(sides[k]);
    for (Index j = 0; j < walls_.normals.cols(); ++j)
      if (const auto found = by_leader.find(leader_of(j)); found != by_leader.end())
        found->second.coordinates.push_back(j);
    std::vector<SlackBlock> blocks;
    blocks.reserve(by_leader.size());
    for (auto& [leader, block] : by_leader) blocks.push_back(std::move(block));
    return blocks;
  }

  /// False unless the sides are those of a cone or a simplex.
  bool solve(SlackBlock& block) const {
    const Index count = std::ssize(block.sides), size = std::ssize(block.coordinates);
    if (count > size + 1) return false;
    MatrixXd slopes(count, size);  // Of each slack, as a share of what it is at the centre.
    for (Index k = 0; k < count; ++k) {
      const auto row = static_cast<Index>(block.sides[k].wall);
      slopes.row(k) = -walls_.normals(row, block.coordinates) /
                      (block.sides[k].is_upper ? walls_.upper : walls_.lower)[row];
    }
    const VectorXd units = slopes.colwise().norm().cwiseInverse();
    slopes *= units.asDiagonal();
    const Eigen::FullPivLU<MatrixXd> factors(slopes);
    if (factors.rank() < std::min(count, size)) return false;
    MatrixXd square = MatrixXd::Zero(size, size);
    square.topRows(std::min(count, size)) = slopes.topRows(std::min(count, size));
    for (Index k = count; k < size; ++k) square(k, factors.permutationQ().indices()[k]) = 1;
    block.inverse = MatrixXd::Zero(size, std::max(count, size));
    block.inverse.leftCols(size) = square.inverse();
    block.values = VectorXd::Zero(block.inverse.cols());
    block.values.head(count).setOnes();
    if (block.is_simplex()) {
      block.values.head(size) = -block.inverse.leftCols(size).transpose() * slopes.row(size).transpose();
      if (!(block.values.array() > 0).all()) return false;
      block.values /= block.values.sum();
      block.inverse *= block.values.cwiseInverse().asDiagonal();
    }
    block.inverse = units.asDiagonal() * block.inverse;
    return block.inverse.allFinite();
  }

  const Region& region_;
  Walls walls_;
  std::vector<WallSide> implied_;
  std::vector<SlackBlock> blocks_;
};

}  // namespace

std::vector<SlackBlock> find_slack_blocks(const Region& region, std::size_t needed, const VectorXd& centre) {
  return BlockFinder(region, centre).find(needed);
}

}  // namespace carom::detail
