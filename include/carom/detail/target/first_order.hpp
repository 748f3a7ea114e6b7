// The `subsample`, `cv` and `cv-importance` schemes: one random row gives an unbiased estimate of the whole
// gradient.
#pragma once

#include "carom/detail/target/quadratic.hpp"

namespace carom::detail {

/// The model's quadratic holds the prior and, with control variates, the data's gradient at z = 0.
template <class Real>
struct FirstOrder {
  const GlobalModel<Real>& model;

  template <class Particle, class Process>
  CAROM_INLINE void plan(Particle& p, const Process& process) const {
    const LineMoments<Real> line = Quadratic<Real>{model}.along_line(p, process.sampler);
    const Real row_length = model.rows.offset + model.rows.lipschitz * std::sqrt(line.zz);
    process.race_rows(p, {greater(line.rise, Real(0)) + row_length * std::sqrt(line.vv),
                          greater(line.bend, Real(0)) + model.rows.lipschitz * line.vv});
  }

  template <class Particle>
  CAROM_INLINE void row_gradient(Particle& p, Real time) const {
    const Real* direction = model.rows.direction(p.state.sieve.row);
    const RowFacts<Real> row = model.rows.facts(p.state.sieve.row);
    const Projection<Real> along = p.machine.project(p.dimension(), direction, p.z, p.v);
    const Real delta = row.norm * (along.z + time * along.v);
    const Real row_slope = model.rows.gradient == Gradient::subsample
                               ? model.rows.curve(row).slope(row.eta + delta)
                               : model.rows.curve(row).slope_change(row.eta, delta);
    const Real length = row_slope * row.weight() * row.norm * row.inverse_probability;
    const Quadratic<Real> quadratic{model};
    if (quadratic.is_plain()) {
      const QuadraticTable<Real>& term = model.quadratic;
      p.each([&](int i) {
        p.g[i] = term.slope[i] + term.diagonal[i] * (p.z[i] + time * p.v[i]) + length * direction[i];
      });
    } else {
      quadratic.gradient(p);
      quadratic.bend(p);
      p.each([&](int i) { p.g[i] += time * p.spare[0][i] + length * direction[i]; });
    }
  }
};

}  // namespace carom::detail
