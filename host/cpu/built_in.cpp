#include "cpu/built_in.hpp"

#include "carom/detail/cpu_kernel.hpp"
#include "carom/detail/process/recipes.hpp"

namespace carom::detail {

CpuKernel built_in_cpu_kernel(const BuiltInModel& built_in) {
  return std::visit(
      [](const auto& model) {
        return with_recipe(model, [&](auto recipe) { return make_cpu_kernel(recipe, model); });
      },
      built_in.model);
}

}  // namespace carom::detail
