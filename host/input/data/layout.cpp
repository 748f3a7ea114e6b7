// Finds a data file's delimiter and header, under any title above it.
#include "input/data/layout.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <set>
#include <tuple>
#include <utility>

#include "carom/error.hpp"
#include "input/data/first_row.hpp"
#include "input/number.hpp"
#include "support/limits.hpp"
#include "support/messages.hpp"

namespace carom::detail {
namespace {

using Names = std::set<std::string>;

struct Candidate {
  char delimiter = ',';
  std::vector<Record> records;
  std::size_t header = 0;
  std::size_t matches = 0;
};

void tidy_header(std::vector<std::string>& cells, char delimiter, const Names& expected) {
  for (std::string& cell : cells) cell = with_plain_spaces(cell);
  // NumPy writes its header as a comment.
  if (expected.contains(lower_case(cells[0]))) return;
  if (delimiter == ' ' && cells[0] == "#" && cells.size() > 1) cells.erase(cells.begin());
  const std::string bare(trim(std::string_view(cells[0]).substr(cells[0].starts_with('#'))));
  if (expected.contains(lower_case(bare))) cells[0] = bare;
}

/// Whether a record has the `found` names only by chance, as a column of y and n has the y of y ~ .
bool has_names_as_values(std::span<const Record> records, std::size_t index, const Names& found,
                         bool complete) {
  if (!looks_like_data(records.subspan(index))) return false;
  const std::vector<std::string>& cells = records[index].cells;
  for (std::size_t j = 0; j < cells.size(); ++j) {
    const auto repeats = [&](const Record& row) { return j < row.cells.size() && row.cells[j] == cells[j]; };
    if (found.contains(lower_case(cells[j])) && std::ranges::count_if(records, repeats) > 1) return true;
  }
  return !complete;
}

Candidate best_header(const Text& text, char delimiter, const Names& expected) {
  Candidate candidate{.delimiter = delimiter, .records = first_records(text.content, delimiter)};
  const std::size_t width = usual_width(candidate.records);
  std::tuple<std::size_t, bool, bool> best;
  bool is_below_full_record = false;
  for (std::size_t i = 0; i < candidate.records.size(); ++i) {
    std::vector<std::string> cells = candidate.records[i].cells;
    tidy_header(cells, delimiter, expected);
    Names found;
    for (const std::string& cell : cells)
      if (std::string name = lower_case(cell); expected.contains(name)) found.insert(std::move(name));
    const std::size_t filled = cells.size() - std::ranges::count(cells, std::string());
    const std::tuple merit(found.size(), cells.size() + 1 >= width, 2 * filled > width);
    const bool may_be_row = is_below_full_record;
    is_below_full_record = is_below_full_record || (cells.size() + 1 >= width && 2 * filled >= width);
    if (merit <= best) continue;
    if (may_be_row && has_names_as_values(candidate.records, i, found, found.size() == expected.size()))
      continue;
    best = merit;
    candidate.header = i;
    candidate.matches = found.size();
  }
  return candidate;
}

/// Whether all from the header on has one number of cells.
bool is_even(const Candidate& candidate) {
  const auto rows = std::span(candidate.records).subspan(candidate.header);
  return std::ranges::all_of(rows,
                             [&](const Record& row) { return row.cells.size() == rows[0].cells.size(); });
}

Candidate best_candidate(const Text& text, const TextFormat& format, const Names& expected) {
  std::optional<Candidate> best;
  for (const char delimiter : likely_delimiters(text.content, format)) {
    Candidate candidate = best_header(text, delimiter, expected);
    const bool complete = candidate.matches == expected.size();
    // Spaces would find a word of a longer name, and hide the real mistake.
    const bool is_word =
        delimiter == ' ' && best && usual_width(best->records) > 1 && !(complete && is_even(candidate));
    if (!best || (candidate.matches > best->matches && !is_word)) best = std::move(candidate);
    if (best->records.empty()) throw InputError(fmt::format("{} has only empty cells.", text.name));
    if (best->records.back().cells.size() > limits::file_columns)
      throw InputError(fmt::format("{}, line {}: there are more columns than the limit of {}.", text.name,
                                   best->records.back().line, limits::file_columns));
    if (complete) break;
  }
  return std::move(*best);
}

/// R's write.table gives the column of row names no cell in the header. Unquoted decimal commas also make
/// rows too long, and must not pass for that.
bool has_row_names(const FileLayout& layout) {
  std::set<std::string_view> labels;
  const bool is_quoted = layout.body.starts_with('"');
  bool counts = true, ends_filled = false;
  for (const Record& row : layout.sample) {
    if (row.cells.size() != layout.names.size() + 1 || !labels.insert(row.cells[0]).second) return false;
    if (const auto number = parse_number(row.cells[0]);
        number && *number != std::floor(*number) && !is_quoted)
      return false;
    counts = counts && row.cells[0] == std::to_string(labels.size());
    ends_filled = ends_filled || !row.cells.back().empty();
  }
  return ends_filled &&
         (layout.delimiter == ' ' || layout.delimiter == '\t' || is_quoted || (counts && labels.size() > 2));
}

/// Empty cells at the end of the header are padding, unless the rows fit the header and fill them.
void drop_padding(FileLayout& layout) {
  std::vector<std::string>& names = layout.names;
  const bool fits =
      std::ranges::all_of(layout.sample, [&](const Record& row) { return row.cells.size() == names.size(); });
  const auto fills_last = [&](const Record& row) { return !row.cells[names.size() - 1].empty(); };
  while (names.size() > 1 && names.back().empty() &&
         !(fits && std::ranges::any_of(layout.sample, fills_last)))
    names.pop_back();
}

void find_body(const Text& text, FileLayout& layout) {
  CellReader reader(text.content, layout.delimiter);
  while (reader.line() != layout.header_line) reader.next_record();
  while (layout.has_header && reader.has_cell()) reader.cell();
  layout.body = reader.rest();
  layout.body_line = std::count(text.content.begin(), layout.body.begin(), '\n') + 1;
}

void add_row_names(const Text& text, FileLayout& layout) {
  // R quotes both the header and the row names, unless it is told not to.
  const std::string_view header = trim(std::string_view(text.content.begin(), layout.body.begin()));
  if (!header.ends_with('"') || !layout.body.starts_with('"'))
    layout.warnings.push_back(
        fmt::format("Each row has one cell more than the header, so its first was taken for the row's name, "
                    "and on line {} "
                    "column {} is {}. If instead a cell holds the delimiter, put it in quotes; if a column "
                    "lacks a name, add it.",
                    layout.sample[0].line, in_quotes(layout.names[0]), in_quotes(layout.sample[0].cells[1])));
  layout.names.emplace(layout.names.begin());
}

std::vector<std::string> doubts_about_header(const Candidate& found) {
  const std::span<const Record> records = found.records;
  const Record& header = records[found.header];
  std::vector<std::string> doubts;
  if (looks_like_data(records.subspan(found.header)))
    doubts.push_back(fmt::format(
        "Line {} was taken for the header, but it looks like a row of data: {}. If it is one, call "
        "the columns V1, V2, ... in the formula.",
        header.line, listed(header.cells, 4)));
  // Sorting a sheet with its header moves that down among the rows.
  const auto is_row = [&](const Record& record) {
    return record.cells.size() == header.cells.size() && std::ranges::count(record.cells, "") == 0 &&
           std::ranges::any_of(record.cells, is_number) &&
           looks_like_data(records.subspan(&record - records.data()));
  };
  const auto above = records.first(found.header);
  if (const auto row = std::ranges::find_if(above, is_row); row != above.end())
    doubts.push_back(
        fmt::format("All above the header on line {} was skipped, but line {} looks like a row of "
                    "data. If it is one, move the header to the top.",
                    header.line, row->line));
  return doubts;
}

}  // namespace

FileLayout find_layout(const Text& text, const TextFormat& format, std::span<const std::string> expected) {
  Names wanted;
  for (const std::string& name : expected) wanted.insert(lower_case(name));
  Candidate found = best_candidate(text, format, wanted);
  const auto header = found.records.begin() + found.header;
  const bool is_data = looks_like_data({header, found.records.end()});
  if ((found.matches == 0 || is_data) && std::ranges::all_of(wanted, is_numbered_column)) {
    if (std::optional<FileLayout> layout = layout_without_header(text, format, wanted)) {
      find_body(text, *layout);
      return std::move(*layout);
    }
  }
  if (found.matches == 0 && is_data)
    throw InputError(fmt::format(
        "{}, line {}: there are data where the header should be: {}. Call the columns V1, V2, ... in "
        "the formula, or add a first line that names them.",
        text.name, header->line, listed(header->cells, 4)));
  std::vector<std::string> doubts = doubts_about_header(found);
  FileLayout layout{.delimiter = found.delimiter,
                    .names = std::move(header->cells),
                    .header_line = header->line,
                    .has_title = found.header > 0,
                    .sample = {std::move_iterator(header + 1), std::move_iterator(found.records.end())},
                    .warnings = std::move(doubts)};
  tidy_header(layout.names, layout.delimiter, wanted);
  drop_padding(layout);
  find_body(text, layout);
  if (has_row_names(layout)) add_row_names(text, layout);
  // The name that pandas gives to an index column that it has read back.
  for (std::string& name : layout.names)
    if (name.starts_with("Unnamed: ") && !wanted.contains(lower_case(name))) name.clear();
  return layout;
}

bool starts_with_text(const FileLayout& layout, std::size_t position,
                      const std::function<bool(std::string_view)>& is_numeric) {
  std::ptrdiff_t lead = 0;
  for (const Record& row : layout.sample)
    if (position < row.cells.size() && !is_missing(row.cells[position]))
      lead += is_numeric(row.cells[position]) ? -1 : 1;
  return lead > 0;
}

std::string delimiter_name(char delimiter) {
  if (delimiter == ',') return "commas";
  if (delimiter == ';') return "semicolons";
  if (delimiter == '\t') return "tabs";
  return delimiter == ' ' ? "spaces" : in_quotes({&delimiter, 1});
}

}  // namespace carom::detail
