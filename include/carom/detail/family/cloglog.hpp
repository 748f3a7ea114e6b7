// Complementary log-log regression: a success has the chance 1 - exp(-e^eta).
#pragma once

#include "carom/detail/family/exponential.hpp"

namespace carom::detail {

/// With u = e^eta, a success's curve has phi' = -pull and phi'' = pull * excess. In double, since differences
/// of them cancel.
struct CloglogPoint {
  double u;
  double pull;    ///< u / (e^u - 1).
  double excess;  ///< u + pull - 1.

  CAROM_INLINE double curvature() const { return pull * excess; }
};

CAROM_OUT_OF_LINE CloglogPoint cloglog_at(double eta) {
  const double u = std::exp(lesser(eta, 6.5));  // There the pull is down to 1e-286, and e^u still finite.
  if (u > 0.02) {
    const double pull = u / (std::exp(u) - 1);
    return {u, pull, u + pull - 1};
  }
  const double even = u * u * (1.0 / 12 - u * u * (1.0 / 720 - u * u * (1.0 / 30240)));
  return {u, 1 - u / 2 + even, u / 2 + even};
}

/// phi'(eta + delta) - phi'(eta), less `bent` times phi''(eta) delta.
CAROM_OUT_OF_LINE double cloglog_change(double eta, double delta, double bent) {
  const auto [u, pull, excess] = cloglog_at(eta);
  const double second = pull * excess;
  if (std::abs(delta) * (1 + u) > 1e-3) {
    const CloglogPoint end = cloglog_at(eta + delta);
    // On the left the pull is nearly 1, and u - excess is what it lacks.
    const double change = eta < 0 && end.u < 1 ? (end.u - end.excess) - (u - excess) : pull - end.pull;
    return change - bent * second * delta;
  }
  const double third = pull * (u - excess * excess - second);
  const double fourth = pull * (u - (2 * excess + pull) * (u - second) + second * excess) - excess * third;
  return delta * ((1 - bent) * second + delta * (third / 2 + fourth * delta / 6));
}

/// -log(1 - exp(-e^eta)).
struct CloglogCurve {
  static constexpr CurveLimits limits = {1, 0.4126, 0.214, 0.125};
  static constexpr double cost = 70;
  static constexpr double lane_cost = 2.7;

  template <class Real>
  CAROM_INLINE static CurvePoint<Real> at(Real eta) {
    const Real u = lane_decay(lesser(greater(eta, Real(-40)), Real(3.7)));
    const Real failing = lane_fade(u);
    // On the left, 1 - e^-u cancels, and so is taken as u times a series.
    const bool is_left = u < Real(0.25);
    const Real series =
        polynomial(-u, 1.0 / 479001600, 1.0 / 39916800, 1.0 / 3628800, 1.0 / 362880, 1.0 / 40320, 1.0 / 5040,
                   1.0 / 720, 1.0 / 120, 1.0 / 24, 1.0 / 6, 0.5, 1.0);
    const Real chance = is_left ? series : 1 - failing;
    return {(is_left ? -eta : 0) - lane_log(chance), -(is_left ? 1 : u) * failing / chance};
  }

  template <class Real>
  CAROM_INLINE static Real slope(Real eta) {
    return static_cast<Real>(-cloglog_at(eta).pull);
  }

  template <class Real>
  CAROM_INLINE static Real slope_change(Real eta, Real delta) {
    return static_cast<Real>(cloglog_change(eta, delta, 0));
  }

  template <class Real>
  CAROM_INLINE static Real slope_remainder(Real eta, Real delta) {
    return static_cast<Real>(cloglog_change(eta, delta, 1));
  }

  template <class Real>
  CAROM_INLINE static Real largest_curvature(Real low, Real high) {
    if (high > Real(0.6) && low < Real(0.65)) return Real(0.4126);  // The one peak lies between.
    return static_cast<Real>(cloglog_at(high > Real(0.6) ? low : high).curvature());
  }

  static Anchor anchor(double eta, double weight) { return {eta, weight}; }

  class RemainderBound {
   public:
    explicit RemainderBound(double eta) : eta_(eta), from_left_(eta) {}

    double operator()(double reach) const {
      const double least_u = std::exp(lesser(eta_ - reach, 6.5));
      const double from_right =
          least_u > 3 ? least_u * least_u * least_u * std::exp(-least_u) : never<double>();
      return lesser(limits.remainder, lesser(from_left_(reach), from_right) / 2);
    }

   private:
    double eta_;
    ExponentialCurve::RemainderBound from_left_;
  };
};

struct CloglogFamily {
  static constexpr Family id = Family::cloglog;
  static constexpr const char* name = "cloglog";
  static constexpr const char* title = "complementary log-log";
  static constexpr ResponseKind response = ResponseKind::binary;
  static constexpr bool has_sigma = false;
  using FirstCurve = ExponentialCurve;
  using SecondCurve = CloglogCurve;

  static RowEnergy energy(Observation row, double eta) {
    const double failing = row.failures() > 0 ? row.failures() * std::exp(eta) : 0;
    if (row.y == 0) return {failing, failing, failing};
    const CloglogPoint at = cloglog_at(eta);
    // The chance is u e^-u / pull, and on the left u may underflow.
    const double succeeding = eta < 0 ? at.u + std::log(at.pull) - eta : -std::log1p(-std::exp(-at.u));
    return {failing + row.y * succeeding, failing - row.y * at.pull, failing + row.y * at.curvature()};
  }

  static std::array<CurveTerm, 2> terms(Observation row) { return {{{1, row.failures()}, {1, row.y}}}; }
  static double rough_predictor(Observation row) {
    return std::log(std::log1p((row.y + 0.5) / (row.failures() + 0.5)));
  }
  static Survives survives(Observation row) { return binary_survives(row); }
};

}  // namespace carom::detail
