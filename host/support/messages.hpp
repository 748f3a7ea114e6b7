// Pieces of messages.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>

#include "support/printable.hpp"

namespace carom::detail {

/// Two indented lines: `source` (shortened if long), and a caret under its byte `offset`.
std::string caret_under(std::string_view source, std::size_t offset);

/// The known name most like `name`; empty if there are none.
std::string nearest_name(std::string_view name, std::span<const std::string> known);

/// Printable, with spaces for tabs and line breaks: for a formula or a constraint, where they mean no more.
std::string on_one_line(std::string_view text);

/// 'text', printable and shortened if long.
std::string in_quotes(std::string_view text);

/// The first few `items`, each in quotes, and how many more there are.
std::string listed(std::span<const std::string> items, std::size_t most = 8);

/// "1 row", "2 rows". `digits` may write the number in another way.
std::string counted(std::size_t count, std::string_view noun, std::string (*digits)(double) = nullptr);

/// ASCII letters in lower case.
std::string lower_case(std::string_view text);

}  // namespace carom::detail
