// SIMD arithmetic on a chain's vectors. Highway includes this once for each instruction set.
#if defined(CAROM_SIMD_VECTORS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef CAROM_SIMD_VECTORS_INL
#undef CAROM_SIMD_VECTORS_INL
#else
#define CAROM_SIMD_VECTORS_INL
#endif

#include <hwy/highway.h>

#include "carom/detail/machine/simd_machine.hpp"

HWY_BEFORE_NAMESPACE();
namespace carom::detail::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

template <class Real>
using Tag = hn::CappedTag<Real, vector_padding>;

template <class Real>
inline constexpr int lanes = static_cast<int>(hn::MaxLanes(Tag<Real>()));

template <class Real>
HWY_INLINE Real total(hn::Vec<Tag<Real>> values) {
  return hn::GetLane(hn::SumOfLanes(Tag<Real>(), values));
}

template <class Real>
Real dot(int size, const Real* a, const Real* b) {
  const Tag<Real> d;
  auto sum = hn::Zero(d);
  auto other = hn::Zero(d);
  int i = 0;
  for (; i + lanes<Real> < size; i += 2 * lanes<Real>) {
    sum = hn::MulAdd(hn::LoadU(d, a + i), hn::LoadU(d, b + i), sum);
    other = hn::MulAdd(hn::LoadU(d, a + i + lanes<Real>), hn::LoadU(d, b + i + lanes<Real>), other);
  }
  if (i < size) sum = hn::MulAdd(hn::LoadU(d, a + i), hn::LoadU(d, b + i), sum);
  return total<Real>(sum + other);
}

template <class Real>
void add_scaled(int size, Real factor, const Real* x, Real* y) {
  const Tag<Real> d;
  for (int i = 0; i < size; i += lanes<Real>)
    hn::Store(hn::MulAdd(hn::Set(d, factor), hn::Load(d, x + i), hn::Load(d, y + i)), d, y + i);
}

/// `Count` vectors of the product, from row `first` on.
template <int Count, class Real>
HWY_INLINE void multiply_band(const Matrix<Real>& matrix, const Real* x, int first, Real* product) {
  const Tag<Real> d;
  const int stride = padded(matrix.rows);
  hn::Vec<Tag<Real>> sums[Count];
#pragma GCC unroll 8
  for (int k = 0; k < Count; ++k) sums[k] = hn::Zero(d);
  const Real* column = matrix.values + first;
  for (int j = 0; j < matrix.columns; ++j, column += stride) {
#pragma GCC unroll 8
    for (int k = 0; k < Count; ++k)
      sums[k] = hn::MulAdd(hn::Set(d, x[j]), hn::Load(d, column + k * lanes<Real>), sums[k]);
  }
#pragma GCC unroll 8
  for (int k = 0; k < Count; ++k) hn::Store(sums[k], d, product + first + k * lanes<Real>);
}

template <class Real>
void multiply(const Matrix<Real>& matrix, const Real* x, Real* product) {
  constexpr int n = lanes<Real>;
  int i = 0;
  for (; i + 7 * n < matrix.rows; i += 8 * n) multiply_band<8>(matrix, x, i, product);
  for (; i + 3 * n < matrix.rows; i += 4 * n) multiply_band<4>(matrix, x, i, product);
  if (i + 2 * n < matrix.rows) {
    multiply_band<3>(matrix, x, i, product);
  } else if (i + n < matrix.rows) {
    multiply_band<2>(matrix, x, i, product);
  } else if (i < matrix.rows) {
    multiply_band<1>(matrix, x, i, product);
  }
}

template <class Real>
void diagonal_gradient(int size, const QuadraticTable<Real>& quadratic, const Real* z, Real* gradient) {
  const Tag<Real> d;
  for (int i = 0; i < size; i += lanes<Real>)
    hn::Store(
        hn::MulAdd(hn::Load(d, quadratic.diagonal + i), hn::Load(d, z + i), hn::Load(d, quadratic.slope + i)),
        d, gradient + i);
}

template <class Real>
LineMoments<Real> line_moments(int size, const QuadraticTable<Real>& quadratic, const Real* z,
                               const Real* v) {
  const Tag<Real> d;
  auto rise = hn::Zero(d), bend = rise, zz = rise, zv = rise, vv = rise;
  for (int i = 0; i < size; i += lanes<Real>) {
    const auto place = hn::Load(d, z + i);
    const auto pace = hn::Load(d, v + i);
    const auto curvature = hn::Load(d, quadratic.diagonal + i);
    rise = hn::MulAdd(hn::MulAdd(curvature, place, hn::Load(d, quadratic.slope + i)), pace, rise);
    bend = hn::MulAdd(curvature * pace, pace, bend);
    zz = hn::MulAdd(place, place, zz);
    zv = hn::MulAdd(place, pace, zv);
    vv = hn::MulAdd(pace, pace, vv);
  }
  return {total<Real>(rise), total<Real>(bend), total<Real>(zz), total<Real>(zv), total<Real>(vv)};
}

/// The padding of `sums` and `squares` takes up what the first walls would add.
template <class Real>
void fly(int count, int integrated, Real time, Real* y, const Real* w, Real* sums, Real* squares) {
  const Tag<Real> d;
  const auto length = hn::Set(d, time);
  const auto half = length * hn::Set(d, Real(0.5));
  const auto third = length * hn::Set(d, Real(1.0 / 3));
  int i = 0;
  for (; i < integrated; i += lanes<Real>) {
    const auto start = hn::Load(d, y + i);
    const auto end = hn::MulAdd(length, hn::Load(d, w + i), start);
    const auto both = start + end;
    const auto three_mean_squares = hn::MulAdd(both, start, end * end);
    hn::Store(end, d, y + i);
    hn::Store(hn::MulAdd(half, both, hn::Load(d, sums + i)), d, sums + i);
    hn::Store(hn::MulAdd(third, three_mean_squares, hn::Load(d, squares + i)), d, squares + i);
  }
  for (; i < count; i += lanes<Real>)
    hn::Store(hn::MulAdd(length, hn::Load(d, w + i), hn::Load(d, y + i)), d, y + i);
}

/// A vector of forms, each with its speed and its slack toward the limit ahead.
template <class Real>
struct Approach {
  hn::Vec<Tag<Real>> speed;
  hn::Vec<Tag<Real>> slack;

  HWY_INLINE Approach(const FormTable<Real>& forms, const Real* y, const Real* w, int i) {
    const Tag<Real> d;
    const auto place = hn::Load(d, y + i);
    const auto pace = hn::Load(d, w + i);
    speed = hn::Abs(pace);
    slack = hn::Max(hn::IfThenElse(pace > hn::Zero(d), hn::Load(d, forms.upper + i) - place,
                                   place - hn::Load(d, forms.lower + i)),
                    hn::Set(d, least_slack<Real>));
  }
};

/// The greatest of the urgencies. `face` is what `firsts` holds in its lane.
template <class Real>
HWY_INLINE Real most_urgent_lane(hn::Vec<Tag<Real>> urgencies, hn::Vec<Tag<Real>> firsts, int& face) {
  const Tag<Real> d;
  const auto winner = hn::MaxOfLanes(d, urgencies);
  HWY_ALIGN Real faces[lanes<Real>];
  hn::Store(firsts, d, faces);
  face = static_cast<int>(faces[hn::FindFirstTrue(d, urgencies == winner) & (lanes<Real> - 1)]);
  return hn::GetLane(winner);
}

template <class Real>
Real first_wall(const FormTable<Real>& forms, const Real* y, const Real* w, int& face) {
  const Tag<Real> d;
  constexpr int n = lanes<Real>;
  auto fastest = hn::Zero(d);
  auto firsts = hn::Zero(d);
  const int start = forms.first_limited & -n;
  auto indices = hn::Iota(d, 0) + hn::Set(d, static_cast<Real>(start));
  for (int i = start; i < forms.count; i += 2 * n, indices = indices + hn::Set(d, 2 * n)) {
    Approach<Real> best(forms, y, w, i);
    auto faces = indices;
    // Division sets this loop's pace, so two vectors first meet by cross-multiplying.
    if (i + n < forms.count) {
      const Approach<Real> other(forms, y, w, i + n);
      const auto wins = other.speed * best.slack > best.speed * other.slack;
      best.speed = hn::IfThenElse(wins, other.speed, best.speed);
      best.slack = hn::IfThenElse(wins, other.slack, best.slack);
      faces = hn::IfThenElse(wins, indices + hn::Set(d, n), indices);
    }
    const auto urgency = best.speed / best.slack;
    firsts = hn::IfThenElse(urgency > fastest, faces, firsts);
    fastest = hn::Max(fastest, urgency);
  }
  return 1 / most_urgent_lane<Real>(fastest, firsts, face);
}

}  // namespace carom::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
