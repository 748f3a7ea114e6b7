// Spots text that stands for a number: money, a measurement with its unit, a date or a time.
#pragma once

#include <string_view>

namespace carom::detail {

/// A class such as 3+, <5, 10-19 or "5 or more", which may stand among plain counts.
bool is_range(std::string_view cell);

/// A number in a spreadsheet's dress: 12%, $1,200, or (35) for a loss.
bool is_formatted_number(std::string_view cell);

/// EUR 5.00, 12 kg, 2024-01-05, 5 Jan 2024, 12:30 and their like; not a class such as 10-19 kg or a label
/// such as A1, 2nd or "1 - poor".
bool is_quantity(std::string_view cell);

}  // namespace carom::detail
