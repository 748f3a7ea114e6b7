// How a message mentions an option. The library names it by its keyword, and the front end spells it.
#pragma once

#include <string>
#include <string_view>

namespace carom::detail {

/// For option("float", "64"), the command line gives its flag and 64, and C++ gets `float_bits = 64`. A
/// keyword with no record stands for an argument or an output of that name.
std::string option(std::string_view keyword, std::string_view value = {});

}  // namespace carom::detail
