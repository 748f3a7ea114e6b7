#include "cpu/built_in.hpp"

#include "carom/detail/cpu_kernel.hpp"
#include "carom/detail/process/built_in.hpp"

namespace carom::detail {
namespace {

template <class Real>
CpuKernel global_kernel(const GlobalModel<Real>& model) {
  return model.dynamics.sampler == Sampler::zigzag ? make_cpu_kernel<ZigZagRecipe>(model)
                                                   : make_cpu_kernel<BpsRecipe>(model);
}

template <class Real>
CpuKernel global_kernel(const LocalModel<Real>& model) {
  return make_cpu_kernel<LocalRecipe>(model);
}

}  // namespace

CpuKernel built_in_cpu_kernel(const BuiltInModel& built_in) {
  return std::visit([](const auto& model) { return global_kernel(model); }, built_in.model);
}

}  // namespace carom::detail
