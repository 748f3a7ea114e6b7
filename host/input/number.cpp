// Numbers as spreadsheets write them: decimal commas, thousands separators, a typographic minus.
#include "input/number.hpp"

#include <fast_float/fast_float.h>
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <initializer_list>

#include "carom/error.hpp"
#include "options/mention.hpp"
#include "support/messages.hpp"

namespace carom::detail {
namespace {

std::optional<double> parse_plain(std::string_view cell, char decimal) {
  double value = 0;
  const char* const begin = cell.data();
  const char* const end = begin + cell.size();
  const auto [stop, error] = fast_float::from_chars_advanced(
      begin, end, value, fast_float::parse_options(fast_float::general, decimal));
  if (error != std::errc() || stop != end || !std::isfinite(value)) return std::nullopt;
  return value;
}

/// Removes from the front of `text` the first of `prefixes` that it starts with, and returns that.
std::string_view take(std::string_view& text, std::initializer_list<std::string_view> prefixes) {
  for (const std::string_view prefix : prefixes) {
    if (!text.starts_with(prefix)) continue;
    text.remove_prefix(prefix.size());
    return prefix;
  }
  return {};
}

std::string_view take_digits(std::string_view& text) {
  const auto end = std::ranges::find_if(text, [](char c) { return c < '0' || c > '9'; });
  const std::string_view digits(text.begin(), end);
  text.remove_prefix(digits.size());
  return digits;
}

bool take_minus(std::string_view& text) { return !take(text, {"-", "\u2212", "\u2013"}).empty(); }

/// Moves the digits before the decimal mark to `plain`. False if they are grouped, but not in thousands.
bool take_whole_part(std::string_view& text, char decimal, std::string& plain) {
  const std::string_view first = take_digits(text);
  plain += first;
  const std::string_view separator =
      take(text, {decimal == '.' ? "," : ".", " ", "'", "\u2019", "\u00A0", "\u202F", "\u2009"});
  if (separator.empty()) return true;
  if (first.empty() || first.size() > 3 || first[0] == '0') return false;
  while (true) {
    const std::string_view group = take_digits(text);
    plain += group;
    if (take(text, {separator}).empty()) return group.size() == 3;
    const bool lakhs = group.size() == 2 && separator == ",";  // 12,34,567
    if (group.size() != 3 && !lakhs) return false;
  }
}

}  // namespace

std::optional<double> parse_number(std::string_view cell, char decimal) {
  if (const auto value = parse_plain(cell, decimal)) return value;
  std::string plain = take_minus(cell) ? "-" : "";
  if (plain.empty()) take(cell, {"+"});
  if (!take_whole_part(cell, decimal, plain) || take_minus(cell)) return std::nullopt;
  while (!cell.empty()) {
    if (take_minus(cell)) {
      plain += '-';
    } else {
      plain += cell.front();
      cell.remove_prefix(1);
    }
  }
  return parse_plain(plain, decimal);
}

std::optional<double> parse_limit(std::string_view text) {
  while (text.starts_with(' ')) text.remove_prefix(1);
  while (text.ends_with(' ')) text.remove_suffix(1);
  if (!text.starts_with("+-")) take(text, {"+"});
  double value = 0;
  const auto [stop, error] = fast_float::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || stop != text.data() + text.size() || std::isnan(value)) return std::nullopt;
  return value;
}

bool is_number(std::string_view cell) { return parse_number(cell, '.') || parse_number(cell, ','); }

bool is_missing(std::string_view cell) {
  static constexpr std::string_view marks[] = {"",    "NA",  "NaN", "nan",  "NAN", "-nan", "#N/A", "N/A",
                                               "n/a", "#NA", "#NV", "<NA>", ".",   "\\N",  "NULL", "null"};
  static constexpr std::string_view errors[] = {"#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NULL!", "#NAME?"};
  if (cell.size() <= 4) return std::ranges::find(marks, cell) != std::end(marks);
  return cell[0] == '#' && std::ranges::find(errors, cell) != std::end(errors);
}

void DecimalVotes::add(std::string_view cell, std::size_t line) {
  if (std::ranges::none_of(cell, [](char c) { return c == '.' || c == ','; })) return;
  const bool point = parse_number(cell, '.').has_value();
  const bool comma = parse_number(cell, ',').has_value();
  points_ += point && !comma;
  commas_ += comma && !point;
  // A comma is the more doubtful of the two, so it is the one to keep.
  if (point && comma && doubtful_cell_.find(',') == std::string::npos &&
      (doubtful_cell_.empty() || cell.find(',') != cell.npos)) {
    doubtful_cell_ = cell;
    doubtful_line_ = line;
  }
}

std::optional<char> DecimalVotes::majority() const {
  if (points_ + commas_ == 0) return std::nullopt;
  return commas_ > points_ ? ',' : '.';
}

char DecimalVotes::decide(const std::string& file_name, char delimiter) const {
  if (const auto mark = majority()) return *mark;
  // Commas between cells go with decimal points; semicolons go with either mark.
  const bool has_comma = doubtful_cell_.find(',') != std::string::npos;
  if (doubtful_cell_.empty() || delimiter == ',' || (delimiter != ';' && !has_comma)) return '.';
  refuse(file_name);
}

void DecimalVotes::refuse(const std::string& file_name) const {
  throw InputError(
      fmt::format("{}, line {}: {} is {} with a decimal point and {} with a decimal comma, and the numbers "
                  "that are used do not settle which. Pass {} or {}",
                  file_name, doubtful_line_, in_quotes(doubtful_cell_), *parse_number(doubtful_cell_, '.'),
                  *parse_number(doubtful_cell_, ','), option("decimal", "."), option("decimal", ",")));
}

}  // namespace carom::detail
