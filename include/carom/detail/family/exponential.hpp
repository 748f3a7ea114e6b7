// The curve e^eta, and what other curves borrow from it.
#pragma once

#include "carom/detail/family/family.hpp"

namespace carom::detail {

/// e^x - 1 - x.
template <class Real>
CAROM_INLINE Real exp_excess(Real x) {
  const Real series_limit = sizeof(Real) == sizeof(float) ? Real(0.25) : Real(0.02);
  if (std::abs(x) > series_limit) return std::exp(x) - 1 - x;
  const Real tail = Real(1.0 / 120) + x * (Real(1.0 / 720) + x * Real(1.0 / 5040));
  return x * x * (Real(0.5) + x * (Real(1.0 / 6) + x * (Real(1.0 / 24) + x * tail)));
}

/// At least exp_excess(reach) / reach^2 - 1/2. That is below reach / (6 - 2 reach), term by term, which needs
/// no exponential.
inline double exp_excess_beyond_half(double reach) {
  return reach < 0.5 ? reach / (6 - 2 * reach) : exp_excess(reach) / (reach * reach) - 0.5;
}

struct ExponentialCurve {
  static constexpr CurveLimits limits = {never<double>(), never<double>(), never<double>()};
  static constexpr double cost = 25;
  static constexpr double lane_cost = 0.5;

  template <class Real>
  CAROM_INLINE static CurvePoint<Real> at(Real eta) {
    const Real value = lane_exp(eta);
    return {value, value};
  }

  template <class Real>
  CAROM_INLINE static Real slope(Real eta) {
    return std::exp(eta);
  }

  template <class Real>
  CAROM_INLINE static Real slope_change(Real eta, Real delta) {
    // Far in the tail, e^eta underflows while e^delta overflows.
    if (delta > 1) return std::exp(eta + delta) - std::exp(eta);
    return std::exp(eta) * (delta < -1 ? std::exp(delta) - 1 : delta + exp_excess(delta));
  }

  template <class Real>
  CAROM_INLINE static Real slope_remainder(Real eta, Real delta) {
    if (delta > 1) return std::exp(eta + delta) - std::exp(eta) * (1 + delta);
    return std::exp(eta) * exp_excess(delta);
  }

  template <class Real>
  CAROM_INLINE static Real largest_curvature(Real /*low*/, Real high) {
    return std::exp(high);
  }

  /// e^eta goes into the weight, where rounding costs it least, unless it might underflow there.
  static Anchor anchor(double eta, double weight) {
    const double kept = eta < -20 ? std::round(eta) : 0;
    return {kept, weight * std::exp(eta - kept)};
  }

  class RemainderBound {
   public:
    explicit RemainderBound(double eta) : curvature_(std::exp(eta)) {}

    double operator()(double reach) const {
      const double bound = curvature_ * (0.5 + exp_excess_beyond_half(reach));
      return bound < never<double>() ? bound : never<double>();  // Also where 0 meets an overflow.
    }

   private:
    double curvature_;
  };
};

}  // namespace carom::detail
