// Refuses options that make no sense, and runs that would not fit in memory, before anything is allocated.
#pragma once

#include "engine/model_info.hpp"
#include "engine/settings.hpp"

namespace carom::detail {

void check_options(const Options& options);

/// `variables` counts sigma too. Of all the `chains`, this process keeps the records of `held`.
void check_memory(const Recording& recording, std::size_t variables, std::size_t chains, std::size_t held);

/// Before set-up has said how long a run will be.
std::size_t usual_chains(Device device, std::size_t variables);

/// As many, or fewer if warming them all up would be much of the run.
std::size_t default_chains(Device device, std::size_t variables, const ModelInfo& info,
                           const RunLength& length);

}  // namespace carom::detail
