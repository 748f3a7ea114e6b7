// Which instruction set the SIMD routines use.
#pragma once

#include <string>

namespace carom::detail {

std::string instruction_set();

}  // namespace carom::detail
