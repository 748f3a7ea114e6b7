// A billiard's pass over its walls. Highway includes this once for each instruction set.
#if defined(CAROM_SIMD_BILLIARD_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef CAROM_SIMD_BILLIARD_INL
#undef CAROM_SIMD_BILLIARD_INL
#else
#define CAROM_SIMD_BILLIARD_INL
#endif

#include <limits>

#include "simd/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace carom::detail::HWY_NAMESPACE {

/// An urgency is speed over slack. Positive numbers are ordered as their bits are, and the face takes the
/// place of the last few, so one maximum finds it. A wall that loses such a near tie is overshot by that
/// share of one flight. Its urgency is then negative, and the sign's bit puts it first.
template <class Real>
int rebound(const BilliardModel<Real>& model, Real time, int face, Real kick, Real* y, Real* w,
            const Real* lower, const Real* upper) {
  const Tag<Real> d;
  const hn::RebindToUnsigned<decltype(d)> whole;
  using Bits = hn::TFromD<decltype(whole)>;
  const std::size_t count = model.forms.rows;
  const Real* column =
      model.gram.values + static_cast<std::size_t>(face) * ((count + vector_padding - 1) & -vector_padding);
  const Bits face_bits = model.face_bits;
  const auto size_bits = hn::Set(whole, std::numeric_limits<Bits>::max() - face_bits);
  const auto flight = hn::Set(d, time), push = hn::Set(d, kick);
  auto faces = hn::Iota(whole, 0), best = hn::Zero(whole);
  const auto step = [&](std::size_t i) HWY_ATTR {
    const auto before = hn::Load(d, w + i);
    const auto place = hn::MulAdd(flight, before, hn::Load(d, y + i));
    const auto speed = hn::MulAdd(push, hn::Load(d, column + i), before);
    const auto limit = hn::IfNegativeThenElse(speed, hn::Load(d, lower + i), hn::Load(d, upper + i));
    hn::Store(place, d, y + i);
    hn::Store(speed, d, w + i);
    best = hn::Max(best, (hn::BitCast(whole, speed / (limit - place)) & size_bits) | faces);
    faces = faces + hn::Set(whole, lanes<Real>);
  };
  constexpr std::size_t n = lanes<Real>;
  std::size_t i = 0;
  for (; i + n < count; i += 2 * n) {
    step(i);
    step(i + n);
  }
  if (i < count) step(i);
  return static_cast<int>(hn::GetLane(hn::MaxOfLanes(whole, best)) & face_bits);
}

}  // namespace carom::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
