// From the options to how a chain moves.
#pragma once

#include "carom/detail/process/dynamics.hpp"
#include "options/record.hpp"

namespace carom::detail {

bool is_for_straight_flight(const Option<Options>& record);

/// Throws InputError if the choices do not go together. The sampler stays automatic if set-up is free to
/// choose.
Dynamics choose_dynamics(const Options& options);

}  // namespace carom::detail
