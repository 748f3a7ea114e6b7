// Compiles the SIMD routines for each instruction set, and picks among them at run time.
#include "simd/simd.hpp"

#include "simd/targets.hpp"
#include "support/limits.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "simd/billiard-inl.hpp"
#include "simd/harmonic-inl.hpp"
#include "simd/rows-inl.hpp"
#include "simd/screen-inl.hpp"
#include "simd/tickets-inl.hpp"

namespace carom::detail::HWY_NAMESPACE {

template <class Real>
constexpr SimdRoutines<Real> routines = {
    dot<Real>,          add_scaled<Real>,   multiply<Real>,   diagonal_gradient<Real>,
    line_moments<Real>, fly<Real>,          first_wall<Real>, project<Real>,
    scale<Real>,        project_rows<Real>, add_rows<Real>,   make_tickets<Real>,
    make_probe<Real>,   screen<Real>,       circle<Real>,     most_urgent_wall<Real>,
    rebound<Real>};

const SimdRoutines<float>* float_routines() { return &routines<float>; }
const SimdRoutines<double>* double_routines() { return &routines<double>; }
std::int64_t target() { return HWY_TARGET; }

}  // namespace carom::detail::HWY_NAMESPACE

#if HWY_ONCE
namespace carom::detail {

static_assert(limits::dense_dimension <= Probe<float>::capacity);

HWY_EXPORT(float_routines);
HWY_EXPORT(double_routines);
HWY_EXPORT(target);

template <>
const SimdRoutines<float>& simd_routines() {
  return *HWY_DYNAMIC_DISPATCH(float_routines)();
}

template <>
const SimdRoutines<double>& simd_routines() {
  return *HWY_DYNAMIC_DISPATCH(double_routines)();
}

std::string instruction_set() {
  const std::int64_t chosen = HWY_DYNAMIC_DISPATCH(target)();
  return chosen == HWY_AVX3 ? "AVX-512" : hwy::TargetName(chosen);
}

}  // namespace carom::detail
#endif
