// Circling about z = 0, which keeps a standard normal law of z and v as it is.
#pragma once

#include "carom/detail/flow/flow.hpp"

namespace carom::detail {

template <class Real>
struct HarmonicFlight {
  Real time;
  Real sine;
  Real versine;  ///< 1 - cos, which a short flight would lose in the cosine.

  CAROM_INLINE Motion<Real> end(Motion<Real> start) const {
    return {start.place + (sine * start.speed - versine * start.place),
            start.speed - (sine * start.place + versine * start.speed)};
  }

  CAROM_INLINE Integrals<Real> integrals(Motion<Real> start) const {
    return {sine * start.place + versine * start.speed, product_integral(start, start)};
  }

  CAROM_INLINE Real product_integral(Motion<Real> a, Motion<Real> b) const {
    return of_cosines() * a.place * b.place + of_sines() * a.speed * b.speed +
           of_both() * (a.place * b.speed + a.speed * b.place);
  }

  // The integrals of cos^2, sin^2 and sin cos.
  CAROM_INLINE Real of_cosines() const { return time - of_sines(); }
  CAROM_INLINE Real of_sines() const { return (time - sine + sine * versine) / 2; }
  CAROM_INLINE Real of_both() const { return sine * sine / 2; }
};

/// With u = tan(t / 2), the slack s = place - limit moves as a multiple of s + 2 speed u - (place + limit)
/// u^2. An urgency is 1 / u at the first root, so only walls within half a turn are seen.
struct HarmonicFlow {
  static constexpr bool accelerates = true;
  static constexpr double longest_flight = 3;

  template <class Real>
  CAROM_INLINE static HarmonicFlight<Real> flight(Real time) {
    Real sine;
    Real cosine;
#ifdef __CUDA_ARCH__
    // Unlike sin and cos, these have no slow path that takes local memory.
    if constexpr (sizeof(Real) == sizeof(float)) {
      sincospif(time * Real(0.5 / M_PI), &sine, &cosine);
    } else {
      sincospi(time * Real(0.5 / M_PI), &sine, &cosine);
    }
#else
    sine = std::sin(time / 2);
    cosine = std::cos(time / 2);
#endif
    return {time, 2 * sine * cosine, 2 * sine * sine};
  }

  /// The flight to a wall, whose turn need not wait for the arctangent.
  template <class Real>
  CAROM_INLINE static HarmonicFlight<Real> flight_to_wall(Real urgency) {
    const Real tangent = 1 / urgency;
    const Real sine = 2 / (urgency + tangent);
    return {2 * std::atan(tangent), sine, sine * tangent};
  }

  template <class Real>
  CAROM_INLINE static Real urgency(Motion<Real> form, Real lower, Real upper) {
    return greater(urgency_below(form, lower), urgency_below(Motion<Real>{-form.place, -form.speed}, -upper));
  }

  template <class Real>
  CAROM_INLINE static Real time_to_wall(Real urgency) {
    return urgency > 0 ? 2 * std::atan(1 / urgency) : never<Real>();
  }

 private:
  /// Each sign of the speed has the form of the root that does not cancel.
  template <class Real>
  CAROM_INLINE static Real urgency_below(Motion<Real> form, Real limit) {
    const Real slack = greater(form.place - limit, Real{least_slack<Real>});
    const Real pull = form.place + limit;
    const Real square = form.speed * form.speed + slack * pull;
    if (!(square > 0)) return 0;
    const Real sum = std::sqrt(square) + std::abs(form.speed);
    return form.speed < 0 ? sum / slack : greater(pull / sum, Real(0));
  }
};

}  // namespace carom::detail
