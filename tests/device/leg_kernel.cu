// Tested legs have no launcher for a GPU. This holds their chain code to what nvcc can compile for one.
#include "carom/detail/device/kernel.hpp"
#include "carom/detail/process/leg_process.hpp"

namespace carom::detail {

struct LegRecipe {
  template <class Machine>
  CAROM_INLINE static LegProcess<Machine> make(const LegModel<float>& model) {
    return {model};
  }
};

auto leg_kernel(const LegModel<float>& model) { return make_device_kernel(LegRecipe{}, model); }

template <class Real>
__global__ void apply_curve(RowCurve curve, Real* etas) {
  etas[threadIdx.x] = curve.with([&](auto one) { return one.at(etas[threadIdx.x]).value; });
}
template __global__ void apply_curve(RowCurve, float*);
template __global__ void apply_curve(RowCurve, double*);

}  // namespace carom::detail
