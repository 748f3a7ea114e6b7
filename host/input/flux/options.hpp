// The records of carom::FluxOptions.
#pragma once

#include "options/record.hpp"

namespace carom::detail {

std::span<const Option<FluxOptions>> records_of(const FluxOptions&);

}  // namespace carom::detail
