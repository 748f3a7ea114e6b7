// Escaping for each place where text goes.
#include "output/escape.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "support/printable.hpp"

namespace carom::detail::output {
namespace {

std::string replaced(std::string_view text, char mark, std::string_view replacement) {
  std::string result;
  for (const char& c : text) result += c == mark ? replacement : std::string_view(&c, 1);
  return result;
}

std::string shell_word(std::string_view word) {
  const auto is_plain = [](char c) {
    return std::isalnum(static_cast<unsigned char>(c)) ||
           std::string_view("_-+=.,/:@%").find(c) != std::string_view::npos;
  };
  if (!word.empty() && std::ranges::all_of(word, is_plain)) return std::string(word);
  if (printable(word) == word) return fmt::format("'{}'", replaced(word, '\'', R"('\'')"));
  std::string escaped;
  for (const char c : word) {
    const bool keep = is_plain(c) || c == ' ';
    escaped += keep ? std::string(1, c) : fmt::format("\\x{:02x}", static_cast<unsigned char>(c));
  }
  return fmt::format("$'{}'", escaped);
}

}  // namespace

std::string html_text(std::string_view text) {
  std::string safe = replaced(printable_lines(text), '&', "&amp;");
  safe = replaced(replaced(safe, '<', "&lt;"), '>', "&gt;");
  return replaced(replaced(safe, '"', "&quot;"), '\'', "&#39;");
}

std::string csv_field(std::string_view text) {
  constexpr auto none = std::string_view::npos;
  const std::size_t formula_mark = text.find_first_of("=+-@\t\r");
  std::string field(formula_mark != none && formula_mark == text.find_first_not_of(' ') ? "'" : "");
  field += text;
  // Semicolons and tabs too: a spreadsheet may split on them and so start a formula in mid-field.
  if (field.find_first_of(",;\t\"\r\n") == none) return field;
  return fmt::format("\"{}\"", replaced(field, '"', "\"\""));
}

std::string shell_command(std::span<const std::string> words) {
  std::string line;
  for (const std::string& word : words) line.append(line.empty() ? "" : " ").append(shell_word(word));
  return line;
}

}  // namespace carom::detail::output
