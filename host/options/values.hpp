// Reads the values of options. Each function throws an InputError that says what it expected.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace carom::detail {

/// Digits, or an exact whole number such as 1e5.
std::uint64_t whole_number(std::string_view text, std::uint64_t least, std::uint64_t most);

/// Finite, and above zero.
double positive_number(std::string_view text);

/// Finite, and zero or above.
double non_negative_number(std::string_view text);

/// Splits on commas and trims spaces. An item in double quotes may hold commas, and "" for a quote.
std::vector<std::string> comma_list(std::string_view text);

/// Where `text` stands among `choices`.
std::size_t choice_index(std::string_view text, std::span<const char* const> choices);

/// "a|b|c", for the help.
std::string alternatives(std::span<const char* const> choices);

/// Refuses an empty value, which is most often a shell variable that was never set.
std::string not_empty(std::string_view text);

}  // namespace carom::detail
