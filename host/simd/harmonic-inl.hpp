// The harmonic flow on a chain's vectors. Highway includes this once for each instruction set.
#if defined(CAROM_SIMD_HARMONIC_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef CAROM_SIMD_HARMONIC_INL
#undef CAROM_SIMD_HARMONIC_INL
#else
#define CAROM_SIMD_HARMONIC_INL
#endif

#include "simd/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace carom::detail::HWY_NAMESPACE {

/// As HarmonicFlight. The padding of `sums` and `squares` takes up what the first walls would add.
template <class Real>
void circle(int count, int integrated, const HarmonicFlight<Real>& flight, Real* y, Real* w, Real* sums,
            Real* squares) {
  const Tag<Real> d;
  const auto sine = hn::Set(d, flight.sine);
  const auto versine = hn::Set(d, flight.versine);
  const auto of_cosines = hn::Set(d, flight.of_cosines());
  const auto of_sines = hn::Set(d, flight.of_sines());
  const auto twice_of_both = hn::Set(d, 2 * flight.of_both());
  for (int i = 0; i < count; i += lanes<Real>) {
    const auto place = hn::Load(d, y + i);
    const auto speed = hn::Load(d, w + i);
    const auto sum = hn::MulAdd(sine, place, versine * speed);
    hn::Store(place + hn::NegMulAdd(versine, place, sine * speed), d, y + i);
    hn::Store(speed - sum, d, w + i);
    if (i >= integrated) continue;
    // The whole increment comes first, or its smallest term would always be lost in the total.
    const auto square =
        hn::MulAdd(hn::MulAdd(of_cosines, place, twice_of_both * speed), place, of_sines * speed * speed);
    hn::Store(sum + hn::Load(d, sums + i), d, sums + i);
    hn::Store(square + hn::Load(d, squares + i), d, squares + i);
  }
}

/// As HarmonicFlow::urgency_below.
template <class Real, class Lanes>
HWY_INLINE Lanes urgency_below(Lanes place, Lanes speed, Lanes limit) {
  const Tag<Real> d;
  const auto slack = hn::Max(place - limit, hn::Set(d, least_slack<Real>));
  const auto pull = place + limit;
  const auto square = hn::MulAdd(slack, pull, speed * speed);
  const auto sum = hn::Sqrt(square) + hn::Abs(speed);
  const auto falls = speed < hn::Zero(d);
  return hn::IfThenElseZero(square > hn::Zero(d),
                            hn::IfThenElse(falls, sum, pull) / hn::IfThenElse(falls, slack, sum));
}

/// The greatest urgency. The padding has no speed and no pull, and so none.
template <class Real>
Real most_urgent_wall(const FormTable<Real>& forms, const Real* y, const Real* w, int& face) {
  const Tag<Real> d;
  constexpr int n = lanes<Real>;
  auto greatest = hn::Zero(d);
  auto firsts = hn::Zero(d);
  const int start = forms.first_limited & -n;
  auto indices = hn::Iota(d, 0) + hn::Set(d, static_cast<Real>(start));
  for (int i = start; i < forms.count; i += n, indices = indices + hn::Set(d, n)) {
    const auto place = hn::Load(d, y + i);
    const auto speed = hn::Load(d, w + i);
    const auto lower = hn::Load(d, forms.lower + i);
    const auto upper = hn::Load(d, forms.upper + i);
    // Most forms have one limit, and a form with two has its upper one seen to afterwards.
    const auto has_lower = lower > hn::Set(d, -never<Real>());
    auto urgency = urgency_below<Real>(hn::IfThenElse(has_lower, place, hn::Neg(place)),
                                       hn::IfThenElse(has_lower, speed, hn::Neg(speed)),
                                       hn::IfThenElse(has_lower, lower, hn::Neg(upper)));
    if (forms.has_two_sided)
      urgency = hn::Max(urgency, urgency_below<Real>(hn::Neg(place), hn::Neg(speed), hn::Neg(upper)));
    firsts = hn::IfThenElse(urgency > greatest, indices, firsts);
    greatest = hn::Max(greatest, urgency);
  }
  return most_urgent_lane<Real>(greatest, firsts, face);
}

}  // namespace carom::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
