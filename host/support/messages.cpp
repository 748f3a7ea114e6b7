#include "support/messages.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <limits>
#include <numeric>
#include <vector>

namespace carom::detail {
namespace {

constexpr std::size_t shown_bytes = 60;

bool continues_character(char byte) { return (byte & 0xC0) == 0x80; }

std::size_t character_start(std::string_view text, std::size_t offset) {
  if (offset >= text.size()) return text.size();
  while (offset > 0 && continues_character(text[offset])) --offset;
  return offset;
}

/// Levenshtein's distance, with a swap of neighbours as one edit.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> older(b.size() + 1), previous(b.size() + 1), row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    older.swap(previous);
    previous.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({previous[j] + 1, row[j - 1] + 1, previous[j - 1] + (a[i - 1] != b[j - 1])});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        row[j] = std::min(row[j], older[j - 2] + 1);
    }
  }
  return row.back();
}

}  // namespace

std::string caret_under(std::string_view source, std::size_t offset) {
  offset = character_start(source, offset);
  const std::size_t first = character_start(source, offset - std::min(offset, shown_bytes));
  const std::size_t last = character_start(source, offset + shown_bytes);
  const std::string before = (first > 0 ? "..." : "") + on_one_line(source.substr(first, offset - first));
  const std::string after =
      on_one_line(source.substr(offset, last - offset)) + (last < source.size() ? "..." : "");

  return fmt::format("  {}{}\n  {}^", before, after, std::string(display_width(before), ' '));
}

std::string nearest_name(std::string_view name, std::span<const std::string> known) {
  const std::string wanted = lower_case(name.substr(0, shown_bytes));
  std::string_view nearest;
  std::size_t least = std::numeric_limits<std::size_t>::max();
  for (const std::string_view candidate : known) {
    const std::string folded = lower_case(candidate.substr(0, shown_bytes));
    // A name that was cut short is as near as one with a slip in it.
    const bool extends = wanted.size() > 2 && folded.size() > wanted.size() && folded.starts_with(wanted);
    const std::size_t distance = std::min(2 * edit_distance(wanted, folded), extends ? 3 : least);
    if (distance >= least) continue;
    least = distance;
    nearest = candidate;
  }
  return std::string(nearest);
}

std::string on_one_line(std::string_view text) {
  std::string line(text);
  std::ranges::replace_if(line, [](char c) { return c == '\t' || c == '\n' || c == '\r'; }, ' ');
  return printable(line);
}

std::string in_quotes(std::string_view text) {
  const std::size_t end = character_start(text, shown_bytes);
  return fmt::format("'{}{}'", printable(text.substr(0, end)), end < text.size() ? "..." : "");
}

std::string listed(std::span<const std::string> items, std::size_t most) {
  std::string list;
  for (const std::string& item : items.first(std::min(most, items.size())))
    list += (list.empty() ? "" : ", ") + in_quotes(item);
  return items.size() > most ? fmt::format("{} and {} more", list, items.size() - most) : list;
}

std::string counted(std::size_t count, std::string_view noun, std::string (*digits)(double)) {
  return fmt::format("{} {}{}", digits ? digits(static_cast<double>(count)) : std::to_string(count), noun,
                     count == 1 ? "" : "s");
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower)
    if (c >= 'A' && c <= 'Z') c += 'a' - 'A';
  return lower;
}

}  // namespace carom::detail
