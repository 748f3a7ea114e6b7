// The built-in models' chain code, compiled for the CPU.
#pragma once

#include "carom/detail/program.hpp"
#include "engine/built_in_model.hpp"

namespace carom::detail {

/// The kernel points into the model's tables.
CpuKernel built_in_cpu_kernel(const BuiltInModel& built_in);

}  // namespace carom::detail
