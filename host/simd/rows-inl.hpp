// SIMD over data rows, one in each lane. Highway includes this once for each instruction set.
#if defined(CAROM_SIMD_ROWS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef CAROM_SIMD_ROWS_INL
#undef CAROM_SIMD_ROWS_INL
#else
#define CAROM_SIMD_ROWS_INL
#endif

#include "simd/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace carom::detail::HWY_NAMESPACE {

template <class Lanes>
struct Along {
  Lanes z;
  Lanes v;
};

/// `partial(k)` gives row k's partial sums, spread over all lanes. For `Count` rows from `first` on, this
/// leaves each row's in 1/Count of the lanes. Halving like this costs one addition a row, where summing each
/// row's lanes alone would cost log2(lanes).
template <int Count, class D, class Partial>
HWY_INLINE Along<hn::Vec<D>> sum_rows(D d, int first, const Partial& partial) {
  if constexpr (Count == 1) {
    return partial(first);
  } else {
    const auto low = sum_rows<Count / 2>(d, first, partial);
    const auto high = sum_rows<Count / 2>(d, first + Count / 2, partial);
    return {ConcatEven(d, high.z, low.z) + ConcatOdd(d, high.z, low.z),
            ConcatEven(d, high.v, low.v) + ConcatOdd(d, high.v, low.v)};
  }
}

/// A row's last vector reads past its direction, where z and v are zero.
template <class Real>
struct RowProducts {
  int size;
  const RowTable<Real>& rows;
  const Real* z;
  const Real* v;

  HWY_INLINE Along<hn::Vec<Tag<Real>>> operator()(std::uint32_t row) const {
    const Tag<Real> d;
    const Real* direction = rows.direction(lesser(row, rows.count - 1));
    Along<hn::Vec<Tag<Real>>> sums = {hn::Zero(d), hn::Zero(d)};
    for (int i = 0; i < size; i += lanes<Real>) {
      sums.z = hn::MulAdd(hn::LoadU(d, direction + i), hn::Load(d, z + i), sums.z);
      sums.v = hn::MulAdd(hn::LoadU(d, direction + i), hn::Load(d, v + i), sums.v);
    }
    return sums;
  }
};

template <class Real>
Projection<Real> project(int size, const Real* direction, const Real* z, const Real* v) {
  return {dot(size, direction, z), dot(size, direction, v)};
}

template <class Real>
void scale(int size, Real factor, const Real* direction, Real* scaled) {
  const Tag<Real> d;
  for (int i = 0; i < size; i += lanes<Real>)
    hn::Store(hn::IfThenElseZero(hn::FirstN(d, size - i), hn::Set(d, factor) * hn::LoadU(d, direction + i)),
              d, scaled + i);
}

template <class Real>
void project_rows(int size, const RowTable<Real>& rows, std::uint32_t first, const Real* z, const Real* v,
                  Real* along_z, Real* along_v) {
  const Tag<Real> d;
  for (int k = 0; k < vector_padding; k += lanes<Real>) {
    const auto along =
        sum_rows<lanes<Real>>(d, static_cast<int>(first) + k, RowProducts<Real>{size, rows, z, v});
    hn::StoreU(along.z, d, along_z + k);
    hn::StoreU(along.v, d, along_v + k);
  }
}

template <class Real>
void add_rows(int size, const RowTable<Real>& rows, std::uint32_t first, const Real* factors, Real* sum) {
  const Tag<Real> d;
  const std::uint32_t count = lesser<std::uint32_t>(vector_padding, rows.count - first);
  for (int i = 0; i < size; i += lanes<Real>) {
    auto part = hn::Zero(d);
    for (std::uint32_t k = 0; k < count; ++k)
      part = hn::MulAdd(hn::Set(d, factors[k]), hn::LoadU(d, rows.direction(first + k) + i), part);
    hn::Store(hn::Load(d, sum + i) + hn::IfThenElseZero(hn::FirstN(d, size - i), part), d, sum + i);
  }
}

}  // namespace carom::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
