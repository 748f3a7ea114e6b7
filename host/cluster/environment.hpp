// The variables that launchers set.
#pragma once

#include <charconv>
#include <cstdlib>
#include <optional>
#include <string_view>

namespace carom::detail {

/// Empty if it is not set.
inline std::string_view text_in_environment(const char* name) {
  const char* text = std::getenv(name);
  return text ? text : "";
}

template <class Number = int>
std::optional<Number> number_in_environment(const char* name) {
  const std::string_view text = text_in_environment(name);
  Number number = 0;
  if (std::from_chars(text.begin(), text.end(), number).ec != std::errc()) return std::nullopt;
  return number;
}

}  // namespace carom::detail
