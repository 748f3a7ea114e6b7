// Writing to a file descriptor, whether it blocks or not.
#pragma once

#include <string_view>

namespace carom::detail {

/// Waits while a non-blocking descriptor is full: for good, or for `patience_milliseconds` without headway.
/// On failure it returns false, and errno says why.
bool write_fully(int descriptor, std::string_view bytes, int patience_milliseconds = -1);

}  // namespace carom::detail
