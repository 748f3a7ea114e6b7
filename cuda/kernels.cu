// The built-in models' kernels.
#include "carom/detail/device/kernel.hpp"
#include "carom/detail/process/recipes.hpp"
#include "cuda.hpp"
#include "runtime.hpp"

namespace carom::detail {
namespace {

/// About so many multiplications make an ordinary step.
constexpr std::size_t step_work = 4096;

__global__ void do_nothing() {}

template <class Real>
std::uint32_t step_weight(const GlobalModel<Real>& model) {
  const std::size_t rows = model.rows.gradient == Gradient::full ? model.rows.count : 0;
  // Each of these is a row of `dimension` numbers. A leap reads its cell thrice, and the forms twice more.
  const std::size_t curves = 2 * (model.quadratic.dense.rows + model.prior.dense.rows);
  const std::size_t leap = model.leaps.rows ? 3 * model.leaps.band + 2 * model.forms.dense.rows + curves : 0;
  // Most cards are far slower in double.
  const std::size_t work =
      ((rows + model.forms.dense.rows + curves + leap) * model.shape.dimension + model.forms.count) *
      (sizeof(Real) == sizeof(float) ? 1 : 8);
  return 1 + static_cast<std::uint32_t>(work / step_work);
}

template <class Real>
std::uint32_t step_weight(const LocalModel<Real>& /*model*/) {
  return 1;
}

template <class Model>
std::shared_ptr<DeviceKernel> kernel_for(Model model, const TableStore& store) {
  if constexpr (requires { model.rows; }) model.rows.sketches = {};  // Only the CPU reads them.
  auto kernel = with_recipe(model, [&](auto recipe) { return make_device_kernel(recipe, model); });
  kernel->step_weight = step_weight(model);
  auto list = [&](const void* table) {
    if (table) kernel->tables.emplace_back(static_cast<const std::byte*>(table), store.bytes(table));
  };
  model.each_pointer(list);
  return kernel;
}

/// Tested legs have no launcher for a GPU.
template <class Real>
std::shared_ptr<DeviceKernel> kernel_for(LegModel<Real> /*model*/, const TableStore& /*store*/) {
  return {};
}

}  // namespace

cudaError_t load_kernels() {
  cudaFuncAttributes attributes;
  return cudaFuncGetAttributes(&attributes, do_nothing);
}

std::shared_ptr<const DeviceKernel> built_in_device_kernel(const BuiltInModel& built_in) {
  return std::visit([&](const auto& model) { return kernel_for(model, built_in.tables); }, built_in.model);
}

}  // namespace carom::detail
