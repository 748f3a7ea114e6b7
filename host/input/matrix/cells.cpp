// The cells of a delimited matrix file, before it is known which are values and which are labels.
#include "input/matrix/cells.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <limits>

#include "carom/error.hpp"
#include "input/delimited.hpp"
#include "input/lines.hpp"
#include "input/number.hpp"

namespace carom::detail {
namespace {

constexpr double empty_cell = std::numeric_limits<double>::quiet_NaN();
constexpr double text_cell = std::numeric_limits<double>::infinity();

/// Also the fence of Markdown, and the last line of a Series as pandas prints it.
bool starts_comment(std::string_view cell) {
  return cell.starts_with("# ") || cell == "#" || cell.starts_with("```") || cell == "dtype:";
}

}  // namespace

/// Calls visit(line, column, cell) for each cell outside comments, and keeps to the limit.
template <class Visit>
void Cells::for_each_cell(Visit visit) const {
  constexpr std::size_t room_for_labels = 100;
  CellReader reader(file_.content, delimiter_);
  for (std::size_t row = 0; reader.next_record(); ++row) {
    for (std::size_t column = 0; reader.has_cell(); ++column) {
      const std::string_view cell = reader.cell();
      if (starts_comment(cell)) break;
      if (std::max(row, column) > limit_ + room_for_labels)
        throw InputError(
            fmt::format("{} is past the limit of {} rows or columns. Give a large sparse precision "
                        "as a Matrix Market file",
                        file_.name, limit_));
      if (!cell.empty()) visit(reader.line(), column, cell);
    }
  }
}

Cells::Cells(const Text& file, char delimiter, std::optional<char> decimal, std::size_t limit)
    : file_(file), delimiter_(delimiter), decimal_(decimal), limit_(limit) {
  for_each_cell([&](std::size_t line, std::size_t column, std::string_view cell) {
    std::optional<double> value = parse_number(cell, decimal.value_or('.'));
    if (!value && !decimal) {
      value = parse_number(cell, ',');
      needed_commas_ = needed_commas_ || value.has_value();
    }
    if (rows_.empty() || rows_.back().line != line) rows_.push_back({.line = line});
    rows_.back().cells.resize(column, empty_cell);
    rows_.back().cells.push_back(value.value_or(text_cell));
  });
}

char Cells::settle_decimal(std::size_t first_line, std::size_t first_column) {
  if (decimal_) return *decimal_;
  DecimalVotes votes;
  for_each_cell([&](std::size_t line, std::size_t column, std::string_view cell) {
    if (line >= first_line && column >= first_column) votes.add(cell, line);
  });
  const bool has_delimiter = file_.content.find(delimiter_) != std::string_view::npos;
  const char mark = votes.decide(file_.name, has_delimiter ? delimiter_ : ' ');
  if (!needed_commas_) return mark;
  auto row = rows_.begin();
  for_each_cell([&](std::size_t line, std::size_t column, std::string_view cell) {
    if (row->line != line) ++row;
    if (line >= first_line && column >= first_column)
      row->cells[column] = parse_number(cell, mark).value_or(text_cell);
  });
  return mark;
}

std::vector<std::string> Cells::texts_of_row(const Row& row) const {
  CellReader reader(file_.content, delimiter_);
  while (reader.line() < row.line) reader.next_record();
  std::vector<std::string> texts;
  while (texts.size() < row.cells.size()) texts.emplace_back(reader.cell());
  return texts;
}

std::vector<std::string> Cells::texts_of_column(std::size_t column, std::size_t first_line) const {
  std::vector<std::string> texts;
  std::size_t last_line = 0;
  for_each_cell([&](std::size_t line, std::size_t at, std::string_view cell) {
    if (line < first_line) return;
    if (line != last_line) texts.emplace_back();
    if (at == column) texts.back() = cell;
    last_line = line;
  });
  return texts;
}

std::vector<std::string> Cells::comment_before(std::size_t line) const {
  std::string_view comment;
  for (Lines lines(file_); lines.next() && lines.number() < line;)
    if (lines.line().starts_with("# ")) comment = lines.line().substr(2);
  const std::size_t mark = comment.find_first_of(",;\t");
  CellReader reader(comment, mark == comment.npos ? ' ' : comment[mark]);
  std::vector<std::string> words;
  for (reader.next_record(); reader.has_cell();) words.emplace_back(reader.cell());
  return words;
}

}  // namespace carom::detail
