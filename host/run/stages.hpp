// Hands each stage of a run its share of the options.
#pragma once

#include "carom/options.hpp"
#include "prepare/prepared.hpp"
#include "run/driver.hpp"

namespace carom::detail {

/// Throws InputError if the options that say how a chain moves do not fit together.
SetupSettings setup_settings(const Options& options);

/// Throws InputError if a GPU is asked for and there is none.
Hardware choose_hardware(const Options& options);

/// The result refers to `options.functions`.
DriverSettings driver_settings(const Options& options);

}  // namespace carom::detail
