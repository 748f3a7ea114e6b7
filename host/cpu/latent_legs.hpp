// Tested legs that move in latent variables, and integrate the user's own.
#pragma once

#include <vector>

#include "carom/detail/machine/simd_machine.hpp"
#include "carom/detail/process/leg_process.hpp"
#include "engine/built_in_model.hpp"

namespace carom::detail {

struct LatentLegProcess : LegProcess<SimdMachine<double>> {
  const OwnPass& own_pass;

  void fly(Particle& p) const {
    const double time = greater(p.state.end - p.state.time, 0.0);
    std::vector<double> y(p.shape.variables);
    read_variables(p, 0, y.data());
    double* product = p.record + p.shape.products();
    for (int i = 0; i < p.shape.variables; ++i) {
      p.record[p.shape.sums() + i] += time * y[i];
      p.record[p.shape.squares() + i] += time * y[i] * y[i];
      for (int j = 0; j < i && p.shape.covariance; ++j) *product++ += time * y[i] * y[j];
    }
  }

  void read_variables(const Particle& p, double /*ahead*/, double* values) const {
    own_pass.report(&p.held_y[0], values);
  }
};

}  // namespace carom::detail
