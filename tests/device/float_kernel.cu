// Only the kernel that runs the paper's problem, so that ptxas can report on it quickly.
#include "carom/detail/device/kernel.hpp"
#include "carom/detail/process/recipes.hpp"

auto float_kernel(const carom::detail::GlobalModel<float>& model) {
  return carom::detail::make_device_kernel(carom::detail::GlobalRecipe<carom::detail::Bps>{}, model);
}
