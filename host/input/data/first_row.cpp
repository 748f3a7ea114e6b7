// Tells a row of data from a header, and lays out a table that has none.
#include "input/data/first_row.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <tuple>
#include <utility>

#include "input/number.hpp"
#include "options/mention.hpp"
#include "support/messages.hpp"

namespace carom::detail {
namespace {

/// A comment, or words that fill less of the line than a row does.
bool is_title_record(const Record& record, std::size_t width) {
  const std::vector<std::string>& cells = record.cells;
  const auto is_filled = [](const std::string& cell) { return !cell.empty(); };
  if (cells[0] == "#" || cells[0].starts_with("# ") || cells[0].starts_with("sep=")) return true;
  const auto first = std::ranges::find_if(cells, is_filled);
  if (first == cells.end()) return true;
  if (is_number(*first) || is_missing(*first)) return false;
  return cells.size() != width || (width > 1 && std::ranges::count_if(cells, is_filled) == 1);
}

FileLayout numbered_layout(const Text& text, char delimiter) {
  FileLayout layout{
      .delimiter = delimiter, .sample = first_records(text.content, delimiter), .has_header = false};
  std::vector<Record>& rows = layout.sample;
  // A title may be as common as a row, in a short file; the last line is a row.
  const std::size_t width = rows.size() > 2 ? usual_width(rows) : rows.empty() ? 0 : rows.back().cells.size();
  const auto first =
      std::ranges::find_if(rows, [&](const Record& row) { return !is_title_record(row, width); });
  layout.has_title = first != rows.begin();
  rows.erase(rows.begin(), first);
  if (rows.empty()) return layout;
  layout.header_line = rows[0].line;
  for (std::size_t i = 0; i < width; ++i) layout.names.push_back(fmt::format("V{}", i + 1));
  const auto fills_last = [&](const Record& row) {
    return row.cells.size() >= layout.names.size() && !row.cells[layout.names.size() - 1].empty();
  };
  while (layout.names.size() > 1 && std::ranges::none_of(rows, fills_last)) layout.names.pop_back();
  return layout;
}

/// Cells such as "5;2", which is what the wrong delimiter leaves of 1,5;2,5.
std::size_t torn_cells(const FileLayout& layout, std::string_view other_delimiters) {
  std::size_t torn = 0;
  for (const Record& row : layout.sample)
    for (const std::string& cell : row.cells) {
      const std::size_t at = cell.find_first_of(other_delimiters);
      torn += at != cell.npos && !is_number(cell) &&
              (is_number(cell.substr(0, at)) || is_number(cell.substr(at + 1)));
    }
  return torn;
}

/// With no names to go by, the right delimiter is the one that leaves even rows of whole cells.
auto merit_of(const FileLayout& layout, const std::set<std::string>& expected) {
  std::size_t found = 0, numbers = 0;
  for (std::size_t j = 0; j < layout.names.size(); ++j) {
    if (!expected.contains(lower_case(layout.names[j]))) continue;
    ++found;
    for (const Record& row : layout.sample) numbers += j < row.cells.size() && is_number(row.cells[j]);
  }
  const bool splits = layout.names.size() > 1 && std::ranges::all_of(layout.sample, [&](const Record& row) {
                        return row.cells.size() == layout.sample[0].cells.size();
                      });
  return std::tuple(found, splits, numbers, -static_cast<std::ptrdiff_t>(torn_cells(layout, ";\t|, ")));
}

/// 0, 1, 2, ... as pandas heads columns that have no names, perhaps after the empty head of its index.
bool starts_with_column_numbers(const std::vector<Record>& rows) {
  const std::span<const std::string> cells = std::span(rows[0].cells).subspan(rows[0].cells[0].empty());
  for (std::size_t j = 0; j < cells.size(); ++j)
    if (cells[j] != std::to_string(j)) return false;
  return cells.size() > 1 && std::ranges::count(rows, rows[0].cells, &Record::cells) == 1;
}

}  // namespace

bool looks_like_data(std::span<const Record> records) {
  constexpr std::size_t enough_records = 50;
  const std::vector<std::string>& cells = records[0].cells;
  const auto below = records.first(std::min(records.size(), enough_records)).subspan(1);
  bool alike = false;
  for (std::size_t j = 0; j < cells.size(); ++j) {
    if (is_missing(cells[j])) continue;
    std::size_t numbers = 0, words = 0;
    for (const Record& row : below) {
      if (j >= row.cells.size() || is_missing(row.cells[j])) continue;
      ++(is_number(row.cells[j]) ? numbers : words);
      alike = alike || row.cells[j] == cells[j];
    }
    if (!is_number(cells[j]) && numbers > words) return false;
    alike = alike || (is_number(cells[j]) && numbers >= words);
  }
  return alike;
}

bool is_numbered_column(std::string_view name) {
  return name.size() > 1 && (name[0] == 'V' || name[0] == 'v') &&
         name.find_first_not_of("0123456789", 1) == name.npos;
}

std::optional<FileLayout> layout_without_header(const Text& text, const TextFormat& format,
                                                const std::set<std::string>& expected) {
  std::optional<FileLayout> best;
  for (const char delimiter : likely_delimiters(text.content, format)) {
    if (delimiter == ',' && format.decimal == ',' && best) continue;
    FileLayout layout = numbered_layout(text, delimiter);
    if (layout.sample.empty()) continue;
    if (!best || merit_of(layout, expected) > merit_of(*best, expected)) best = std::move(layout);
  }
  if (!best || !looks_like_data(best->sample)) return std::nullopt;
  if (!format.delimiter && torn_cells(*best, ";\t|") >= best->sample.size())
    best->warnings.push_back(fmt::format(
        "With no header to go by, line {} was split at {} into {}. If the delimiter is another, pass {}.",
        best->header_line, delimiter_name(best->delimiter), listed(best->sample[0].cells, 4),
        option("delimiter")));
  if (starts_with_column_numbers(best->sample))
    best->warnings.push_back(
        fmt::format("Line {} was read as a row of data, but it counts the columns from 0, as pandas does in "
                    "a header. If it is one, delete it.",
                    best->header_line));
  return best;
}

}  // namespace carom::detail
