// Tells a row of data from a header, and lays out a table that has none.
#pragma once

#include <optional>
#include <set>
#include <span>
#include <string>
#include <string_view>

#include "input/data/layout.hpp"

namespace carom::detail {

/// Whether the first of `records` is like those after it: it has no word above a column of numbers, and has a
/// number there, or a cell that its column repeats.
bool looks_like_data(std::span<const Record> records);

/// V1, V2 and so on, in either letter case.
bool is_numbered_column(std::string_view name);

/// The delimiter, the names V1, V2, ... and the sample, unless the table starts with a header. `expected` are
/// such names, in lower case.
std::optional<FileLayout> layout_without_header(const Text& text, const TextFormat& format,
                                                const std::set<std::string>& expected);

}  // namespace carom::detail
