// The verdict on a run: every reason not to trust it, each with what to try.
#pragma once

#include <string>
#include <vector>

#include "engine/settings.hpp"
#include "summary/diagnostics.hpp"

namespace carom::detail {

/// `odd_draws` names the parameters whose draws disagree with their integrals.
std::vector<std::string> find_doubts(const std::vector<Average>& averages,
                                     const std::vector<std::string>& odd_draws, const RunState& state,
                                     const ModelInfo& info, const RunLength& length);

}  // namespace carom::detail
