#include "cpu/built_in.hpp"

#include "carom/detail/cpu_kernel.hpp"
#include "carom/detail/process/recipes.hpp"
#include "cpu/team_kernel.hpp"

namespace carom::detail {

CpuKernel built_in_cpu_kernel(const BuiltInModel& built_in) {
  return std::visit(
      [&](const auto& model) {
        if constexpr (requires { model.plan; }) {
          return make_team_kernel(model, built_in.own_pass);
        } else {
          return with_recipe(model, [&](auto recipe) { return make_cpu_kernel(recipe, model); });
        }
      },
      built_in.model);
}

}  // namespace carom::detail
