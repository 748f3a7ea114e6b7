// From what a run has reached to its Result, in the user's variables.
#pragma once

#include "carom/result.hpp"
#include "engine/blocks.hpp"
#include "engine/model_info.hpp"
#include "engine/run_state.hpp"
#include "engine/settings.hpp"

namespace carom::detail {

/// Of `Result::run`, leaves out the seed and the hardware.
Result summarise(const RunState& state, const ModelInfo& info, const RunLength& length,
                 const Recording& recording, const ChainLayout& layout, int threads);

}  // namespace carom::detail
