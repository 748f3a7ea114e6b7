// Strict readers for numbers, lists and choices: the whole text must be used.
#include "options/values.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <optional>

#include "carom/error.hpp"

namespace carom::detail {
namespace {

template <class Number>
std::optional<Number> parsed(std::string_view text) {
  if (text.starts_with('+')) text.remove_prefix(1);
  Number value{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size() || !std::isfinite(value)) return std::nullopt;
  return value;
}

std::string_view trimmed(std::string_view text) {
  while (text.starts_with(' ')) text.remove_prefix(1);
  while (text.ends_with(' ')) text.remove_suffix(1);
  return text;
}

/// Takes a quoted item off the front of `text`.
std::string take_quoted(std::string_view& text) {
  std::string item;
  while (true) {
    const std::size_t close = text.find('"', 1);
    if (close == std::string_view::npos) throw InputError("a double quote is not closed");
    item += text.substr(1, close - 1);
    text.remove_prefix(close + 1);
    if (!text.starts_with('"')) return item;
    item += '"';
  }
}

}  // namespace

std::uint64_t whole_number(std::string_view text, std::uint64_t least, std::uint64_t most) {
  std::optional<std::uint64_t> value = parsed<std::uint64_t>(text);
  const double real = parsed<double>(text).value_or(-1);
  if (!value && real >= 0 && real < 0x1p53 && real == std::floor(real))
    value = static_cast<std::uint64_t>(real);
  if (value && least <= *value && *value <= most) return *value;
  throw InputError(fmt::format("expected a whole number from {} to {}", least, most));
}

double positive_number(std::string_view text) {
  if (const double value = parsed<double>(text).value_or(0); value > 0) return value;
  throw InputError("expected a number above 0, such as 2.5 or 1e5");
}

double non_negative_number(std::string_view text) {
  if (const double value = parsed<double>(text).value_or(-1); value >= 0) return value;
  throw InputError("expected a number that is 0 or more, such as 0.5");
}

std::vector<std::string> comma_list(std::string_view text) {
  std::vector<std::string> items;
  while (true) {
    text = trimmed(text);
    std::string item = text.starts_with('"') ? take_quoted(text) : "";
    const std::size_t comma = text.find(',');
    item += trimmed(text.substr(0, comma));
    if (item.empty()) throw InputError("the list has an empty item; write it as a,b,c");
    items.push_back(std::move(item));
    if (comma == std::string_view::npos) return items;
    text.remove_prefix(comma + 1);
  }
}

std::size_t choice_index(std::string_view text, std::span<const char* const> choices) {
  const auto found = std::find(choices.begin(), choices.end(), text);
  if (found == choices.end()) throw InputError("expected " + alternatives(choices));
  return static_cast<std::size_t>(found - choices.begin());
}

std::string alternatives(std::span<const char* const> choices) {
  std::string text;
  for (const char* choice : choices) text.append(text.empty() ? "" : "|").append(choice);
  return text;
}

std::string not_empty(std::string_view text) {
  if (text.empty()) throw InputError("the value is empty; give one, or leave the option out");
  return std::string(text);
}

}  // namespace carom::detail
