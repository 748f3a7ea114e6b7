// Keeps users' text mere text on a terminal.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace carom::detail {

/// Valid UTF-8 on one line: each control character, direction override or stray byte becomes a symbol.
std::string printable(std::string_view text);

/// As `printable`, but line breaks and tabs stay.
std::string printable_lines(std::string_view text);

/// The terminal columns that printable text takes.
std::size_t display_width(std::string_view text);

/// Printable text of at most `width` columns. The middle goes, since names often differ only at the end.
std::string shortened(std::string_view text, std::size_t width);

}  // namespace carom::detail
