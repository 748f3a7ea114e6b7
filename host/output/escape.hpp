// Keeps users' text mere text in HTML, in CSV and in a shell.
#pragma once

#include <span>
#include <string>
#include <string_view>

namespace carom::detail::output {

/// Safe inside an element or a quoted attribute, in HTML and SVG.
std::string html_text(std::string_view text);

/// One field, quoted if need be. An apostrophe goes before what a spreadsheet would run as a formula.
std::string csv_field(std::string_view text);

/// A line that bash splits into exactly these words.
std::string shell_command(std::span<const std::string> words);

}  // namespace carom::detail::output
