// The options that say how a chain moves, checked against each other and with their defaults filled in.
#pragma once

#include "carom/detail/process/dynamics.hpp"
#include "carom/options.hpp"

namespace carom::detail {

Dynamics choose_dynamics(const Options& options);

}  // namespace carom::detail
