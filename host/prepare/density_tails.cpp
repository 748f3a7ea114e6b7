#include "prepare/density_tails.hpp"

#include <cmath>

namespace carom::detail {

// A ray is followed only while the density stays high, so a light tail is never probed beyond ten widths.
SlowestTail find_slowest_tail(DensityCalls& density, const Region& region, const Frame& frame,
                              const VectorXd& point) {
  constexpr int decades = 15;
  // Each free variable alone, and each variable with the others following as they are correlated.
  const Eigen::ArrayXd widths = frame.basis.rowwise().norm();
  const VectorXd alone = product(left_inverse(frame.basis), region.basis).colwise().norm().cwiseInverse();
  MatrixXd rays(point.size(), alone.size() + point.size());
  rays << region.basis * alone.asDiagonal(),
      gram(frame.basis.transpose()) * (widths > 0).select(widths.inverse(), 0).matrix().asDiagonal();
  rays = (MatrixXd(rays.rows(), 2 * rays.cols()) << rays, -rays).finished();
  const Walls walls(region.walls, {point, rays});
  std::vector<Index> open;
  for (Index k = 0; k < rays.cols(); ++k) {
    const auto pace = walls.normals.col(k).array();
    const bool is_stopped =
        ((pace > 0 && walls.upper.array().isFinite()) || (pace < 0 && walls.lower.array().isFinite())).any();
    if (!is_stopped && !rays.col(k).isZero(0)) open.push_back(k);
  }

  const double base = density.at(point).energies[0];
  VectorXd energies = VectorXd::Constant(rays.cols(), base), rises = energies;
  for (int decade = 1; decade <= decades && !open.empty(); ++decade) {
    const VectorXd further =
        density.at((std::pow(10, decade) * rays(Eigen::all, open)).colwise() + point).energies;
    rises(open) = further - energies(open);
    energies(open) = further;
    std::erase_if(open, [&](Index k) { return !(energies[k] - base < 8 + 3.1 * M_LN10 * decade); });
  }
  SlowestTail slowest;
  for (const Index k : open) {
    if (!(rises[k] / M_LN10 < slowest.power)) continue;
    slowest.power = rises[k] / M_LN10;
    (widths > 0).select(rays.col(k).array().abs() / widths, 0).maxCoeff(&slowest.variable);
  }
  return slowest;
}

}  // namespace carom::detail
