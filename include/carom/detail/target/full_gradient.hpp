// The `full` scheme: every row is read for each bound and for each candidate.
#pragma once

#include "carom/detail/target/quadratic.hpp"

namespace carom::detail {

/// The model's quadratic holds the prior and the data's gradient at z = 0, so rows add only their change
/// since.
template <class Real>
struct FullGradient {
  const GlobalModel<Real>& model;

  template <class Particle, class Process>
  CAROM_FLATTEN CAROM_INLINE void plan(Particle& p, const Process& process) const {
    const Real speed = std::sqrt(p.dot(p.v, p.v));
    const Real sideways_speed = process.sampler.sideways_speed(speed);
    const Real negligible = speed * speed / static_cast<Real>(model.rows.count);

    Real horizon = lesser(p.state.length, process.caps.distance / speed);
    Real growth = 0;
    pass(p, [&](const RowFacts<Real>& row, Real eta, Real along_v) {
      const RowCurve curve = model.rows.curve(row);
      const Real pace = row.norm * along_v;
      const Real gain = row.weight() * row.norm * std::abs(pace) * greater(std::abs(along_v), sideways_speed);
      Real curvature = curve.largest_curvature(eta, eta + horizon * pace);
      // A row whose curvature would soar brings the horizon in. What earlier rows added still holds.
      CAROM_NO_UNROLL
      while (horizon * std::abs(pace) > process.caps.predictor_change &&
             gain * (curvature - 4 * curve.largest_curvature(eta, eta)) > negligible) {
        horizon /= 2;
        curvature = curve.largest_curvature(eta, eta + horizon * pace);
      }
      growth += gain * curvature;
    });
    const RateBound<Real> bound = Quadratic<Real>{model}.bound_from_gradient(p, process.sampler);
    process.race_whole(p, {bound.level, bound.growth + growth, horizon});
  }

  /// Into `p.g`.
  template <class Particle>
  CAROM_FLATTEN CAROM_INLINE void gradient(Particle& p) const {
    pass(p, [](const RowFacts<Real>& /*row*/, Real /*eta*/, Real /*along_v*/) {});
  }

 private:
  /// Puts the gradient into `p.g`, and calls visit(row, its predictor, its direction times v) for each row.
  template <class Particle, class Visit>
  CAROM_INLINE void pass(Particle& p, Visit visit) const {
    constexpr int block = Particle::Machine::row_block;
    const RowTable<Real>& rows = model.rows;
    Quadratic<Real>{model}.gradient(p);
    p.state.evaluations += rows.count;
    for (std::uint32_t first = 0; first < rows.count; first += block) {
      Real along_z[block];
      Real along_v[block];
      Real lengths[block] = {};
      p.machine.project_rows(p.dimension(), rows, first, p.z, p.v, along_z, along_v);
      for (std::uint32_t k = 0; k < block && first + k < rows.count; ++k) {
        const RowFacts<Real> row = rows.facts(first + k);
        const Real delta = row.norm * along_z[k];
        lengths[k] = row.weight() * row.norm * rows.curve(row).slope_change(row.eta, delta);
        visit(row, row.eta + delta, along_v[k]);
      }
      p.machine.add_rows(p.dimension(), rows, first, lengths, p.g);
    }
  }
};

}  // namespace carom::detail
