// Arrival times of a Poisson process whose rate is max(0, level + growth * t).
#pragma once

#include "carom/portable.hpp"

namespace carom::detail {

/// The time at which the integrated rate reaches `hazard`, in a form that does not cancel.
template <class Real>
CAROM_INLINE Real arrival_time(Real level, Real growth, Real hazard) {
  if (level > 0) {
    if (growth == 0) return hazard / level;  // A level's square may overflow.
    const Real square = level * level + 2 * growth * hazard;
    return square > 0 ? 2 * hazard / (level + std::sqrt(square)) : never<Real>();
  }
  return growth > 0 ? (std::sqrt(2 * growth * hazard) - level) / growth : never<Real>();
}

/// The integrated rate up to `time`, for a level and growth that are not negative.
template <class Real>
CAROM_INLINE Real hazard_until(Real level, Real growth, Real time) {
  return time * (level + growth * time / 2);
}

}  // namespace carom::detail
