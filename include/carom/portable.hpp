// What code needs in order to compile for both the host and the device.
#pragma once

#include <cmath>
#include <cstddef>

#ifdef __CUDACC__
#define CAROM_HD __host__ __device__
#define CAROM_INLINE __host__ __device__ __forceinline__
#define CAROM_FLATTEN
#else
#define CAROM_HD
#define CAROM_INLINE inline
#define CAROM_FLATTEN [[gnu::flatten]]  // For a hot loop, whose calls g++ would otherwise leave as calls.
#endif

#ifdef __CUDA_ARCH__
#define CAROM_UNROLL _Pragma("unroll")
#define CAROM_NO_UNROLL _Pragma("unroll 1")
#define CAROM_OUT_OF_LINE __host__ __device__ __noinline__ inline
#else
#define CAROM_UNROLL
#define CAROM_NO_UNROLL
#define CAROM_OUT_OF_LINE CAROM_HD inline
#endif

namespace carom {

/// One chain's vector. On a GPU its entries lie apart, between those of the other chains.
template <class Real>
class Vector {
 public:
  Vector() = default;
  CAROM_INLINE Vector(Real* data, int size, unsigned stride = 1)
      : data_(data), size_(size), stride_(stride) {}

  CAROM_INLINE Real& operator[](int i) const { return data_[static_cast<std::size_t>(i) * stride_]; }
  CAROM_INLINE int size() const { return size_; }
  CAROM_INLINE Vector<const Real> read_only() const { return {data_, size_, stride_}; }

 private:
  Real* data_ = nullptr;
  int size_ = 0;
  unsigned stride_ = 1;
};

/// The time of an event that does not come.
template <class Real>
CAROM_INLINE constexpr Real never() {
  return static_cast<Real>(INFINITY);
}

/// The bounce rate is at most max(0, level + growth * t) for the next `horizon` of time.
template <class Real>
struct RateBound {
  Real level = 0;
  Real growth = 0;
  Real horizon = never<Real>();
};

/// When a straight path next leaves the domain, and through which of its faces.
template <class Real>
struct Hit {
  Real time = never<Real>();
  int face = 0;
};

namespace detail {

// std::min and std::max are host functions.
template <class T>
CAROM_INLINE T lesser(T a, T b) {
  return b < a ? b : a;
}

template <class T>
CAROM_INLINE T greater(T a, T b) {
  return a < b ? b : a;
}

}  // namespace detail
}  // namespace carom
