// A point of a chain's path, as the functions and the answers of a run see it.
#pragma once

#include "engine/model_info.hpp"
#include "engine/settings.hpp"

namespace carom::detail {

/// Puts the parameters that a chain has reported as `y` at the start of `x`.
bool write_parameters(const ModelInfo& info, const double* y, std::span<double> x);

/// Fills in the rest of `x`, which has room for the derived values after the parameters.
void write_derived(const ModelInfo& info, const Recording& recording, std::span<double> x);

/// At a point with its derived values. Throws InputError, with the point, if it is not finite.
double answer_at(const ModelInfo& info, const Recording& recording, std::size_t answer,
                 std::span<const double> x);

}  // namespace carom::detail
