// One row's energy phi(eta) for each family, its derivatives, and the bounds on them that docs/method.md
// proves. Logistic: log(1 + e^eta). Probit: -log Phi(-eta). Poisson: e^eta.
#pragma once

#include "carom/portable.hpp"

namespace carom::detail {

enum class Link { logistic, probit, poisson };

/// e^x - 1 - x.
template <class Real>
CAROM_INLINE Real exp_excess(Real x) {
  const Real series_limit = sizeof(Real) == sizeof(float) ? Real(0.25) : Real(0.02);
  if (std::abs(x) > series_limit) return std::exp(x) - 1 - x;
  const Real tail = Real(1.0 / 120) + x * (Real(1.0 / 720) + x * Real(1.0 / 5040));
  return x * x * (Real(0.5) + x * (Real(1.0 / 6) + x * (Real(1.0 / 24) + x * tail)));
}

template <class Real>
CAROM_INLINE Real sigmoid(Real eta) {
  return 1 / (1 + std::exp(-eta));
}

/// The probit's phi', which is the normal hazard, and phi''. In double, since differences of them cancel.
struct NormalHazard {
  double value;
  double derivative;
};

CAROM_OUT_OF_LINE NormalHazard normal_hazard(double eta) {
  if (eta < 8) {
    const double value = 0.7978845608028654 * std::exp(-eta * eta / 2) / std::erfc(eta * 0.7071067811865476);
    return {value, value * (value - eta)};
  }
  double excess = 0;  // Laplace's continued fraction for the hazard less eta.
  CAROM_NO_UNROLL
  for (int k = 20; k > 0; --k) excess = k / (eta + excess);
  return {eta + excess, (eta + excess) * excess};
}

CAROM_OUT_OF_LINE double probit_remainder(double eta, double delta) {
  const auto [first, second] = normal_hazard(eta);
  if (std::abs(delta) > 1e-3) return normal_hazard(eta + delta).value - first - second * delta;
  const double third = second * (2 * first - eta) - first;
  const double fourth = third * (2 * first - eta) + 2 * second * (second - 1);
  return delta * delta * (third / 2 + fourth * delta / 6);
}

/// phi'(eta).
template <class Real>
CAROM_INLINE Real slope(Link link, Real eta) {
  if (link == Link::probit) return static_cast<Real>(normal_hazard(eta).value);
  return link == Link::logistic ? sigmoid(eta) : std::exp(eta);
}

/// phi'(eta + delta) - phi'(eta).
template <class Real>
CAROM_INLINE Real slope_change(Link link, Real eta, Real delta) {
  // Far in the tail, e^eta underflows while e^delta overflows.
  if (link == Link::poisson && delta > 1) return std::exp(eta + delta) - std::exp(eta);
  if (link == Link::poisson)
    return std::exp(eta) * (delta < -1 ? std::exp(delta) - 1 : delta + exp_excess(delta));
  if (link == Link::probit)
    return static_cast<Real>(normal_hazard(double{eta} + delta).value - normal_hazard(eta).value);
  const Real side = eta > 0 ? -1 : 1;  // By symmetry, work where the sigmoid is small and so exact.
  const Real s = sigmoid(side * eta);
  if (std::abs(delta) > Real(0.25)) return side * (sigmoid(side * (eta + delta)) - s);
  const Real grown = side * delta + exp_excess(side * delta);
  return side * s * (1 - s) * grown / (1 + s * grown);
}

/// phi'(eta + delta) - phi'(eta) - phi''(eta) delta.
template <class Real>
CAROM_INLINE Real slope_remainder(Link link, Real eta, Real delta) {
  if (link == Link::poisson && delta > 1) return std::exp(eta + delta) - std::exp(eta) * (1 + delta);
  if (link == Link::poisson) return std::exp(eta) * exp_excess(delta);
  if (link == Link::probit) return static_cast<Real>(probit_remainder(eta, delta));
  const Real side = eta > 0 ? -1 : 1;
  const Real s = sigmoid(side * eta);
  const Real step = side * delta;
  if (std::abs(step) > 1) return side * (sigmoid(side * eta + step) - s - s * (1 - s) * step);
  const Real excess = exp_excess(step);
  const Real grown = step + excess;
  return side * s * (1 - s) * (excess - s * step * grown) / (1 + s * grown);
}

/// The largest phi'' between two values of eta.
template <class Real>
CAROM_INLINE Real largest_curvature(Link link, Real from, Real to) {
  const Real high = greater(from, to);
  if (link == Link::poisson) return std::exp(high);
  if (link == Link::probit) return static_cast<Real>(normal_hazard(high).derivative);
  const Real odds = std::exp(-greater(greater(lesser(from, to), -high), Real(0)));
  return odds / ((1 + odds) * (1 + odds));
}

/// Bounds |slope_remainder(eta, delta)| / delta^2 for |delta| <= reach.
class RemainderBound {
 public:
  RemainderBound(Link link, double eta) : link_(link), eta_(eta) {
    if (link == Link::probit) return;
    const double s = link == Link::logistic ? sigmoid(-std::abs(eta)) : 0;
    curvature_ = link == Link::logistic ? s * (1 - s) : std::exp(eta);
    skew_ = s;
  }

  double operator()(double reach) const {
    if (link_ == Link::probit) {
      const double depth = -(eta_ + reach);
      if (depth < 2) return everywhere(link_);
      return lesser(0.21 * std::exp(-depth * depth / 2) * (depth + 0.12) * (depth + 0.12), everywhere(link_));
    }
    // (e^D - 1 - D) / D^2 - 1/2 is below D / (6 - 2 D), term by term, and that needs no exponential.
    const double beyond_half =
        reach < 0.5 ? reach / (6 - 2 * reach) : exp_excess(reach) / (reach * reach) - 0.5;
    const double local = curvature_ * (0.5 - skew_ + beyond_half);
    return local < everywhere(link_) ? local : everywhere(link_);
  }

  /// Half of the largest |phi'''|.
  static double everywhere(Link link) {
    return link == Link::logistic ? 0.04811253 : link == Link::probit ? 0.15 : never<double>();
  }

 private:
  Link link_;
  double eta_;
  double curvature_ = 0;
  double skew_ = 0;
};

}  // namespace carom::detail
