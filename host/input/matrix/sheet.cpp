// Reads a matrix from delimited text, and tells its values from the titles and labels around it.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <set>
#include <span>
#include <utility>

#include "carom/error.hpp"
#include "input/matrix/cells.hpp"
#include "input/matrix/labels.hpp"
#include "input/number.hpp"
#include "options/mention.hpp"
#include "support/limits.hpp"
#include "support/messages.hpp"

namespace carom::detail {
namespace {

using Row = Cells::Row;

/// Whether `cells` are 0, 1, 2, ... as pandas numbers rows and columns, or 1, 2, 3, ... as R does.
bool counts_up(std::span<const double> cells) {
  return !cells.empty() && (cells[0] == 0 || cells[0] == 1) &&
         std::ranges::adjacent_find(cells, [](double a, double b) { return b != a + 1; }) == cells.end();
}

bool are_whole_or_text(std::span<const double> cells) {
  return std::ranges::all_of(cells, [](double cell) { return cell == std::floor(cell); });
}

bool rises(std::span<const double> cells) {
  return std::ranges::adjacent_find(cells, std::greater_equal()) == cells.end();
}

/// A symmetric matrix that has lost its first cell also repeats its first row down its first column. That row
/// is told from labels by being in no order, with fractions or repeats.
bool may_label_matrix(std::span<const double> cells) {
  if (std::ranges::any_of(cells, is_text) || counts_up(cells)) return true;
  const bool are_distinct = std::set(cells.begin(), cells.end()).size() == cells.size();
  return cells.size() > 1 && (rises(cells) || (are_whole_or_text(cells) && are_distinct));
}

/// A number, a missing value, or a number with a slip in it.
bool may_be_value(std::string_view cell) {
  if (cell.empty()) return false;
  return is_missing(cell) || lower_case(cell) == "inf" ||
         (cell.find_first_of("0123456789") < 2 && cell.find_first_of("-.0123456789") == 0 &&
          cell.find(' ') == cell.npos);
}

class Sheet {
 public:
  Sheet(const Text& file, const WantedShape& shape, char delimiter, std::optional<char> decimal)
      : file_(file),
        shape_(shape),
        has_given_mark_(decimal.has_value()),
        cells_(file, delimiter, decimal, shape.length ? limits::sparse_dimension : limits::dense_dimension),
        body_(cells_.rows()) {}

  ListedMatrix read() {
    skip_titles();
    if (body_.empty()) throw InputError(fmt::format("{} holds no row of numbers", file_.name));
    skip_margin();
    if (has_numbered_header()) body_ = body_.subspan(1);
    find_header();
    if (shape_.length && heading_.size() == 2 && heading_[0].empty() && cells_of(body_[0]).size() == 1)
      throw InputError(
          fmt::format("{}, line {}: this row has a label and no value", file_.name, body_[0].line));
    const bool has_labels = has_row_labels();
    const char mark = cells_.settle_decimal(body_[0].line, margin_ + has_labels);
    ListedMatrix matrix = values(has_labels);
    if (has_labels) matrix.row_labels = first_column(body_);
    if (header_ && (heading_.size() == matrix.columns || heading_.size() == matrix.columns + has_labels))
      matrix.column_labels.assign(heading_.end() - matrix.columns, heading_.end());
    if (std::ranges::count(matrix.column_labels, "") > 0) matrix.column_labels.clear();
    matrix.comment = cells_.comment_before(body_[0].line);
    if (header_)
      matrix.remarks +=
          fmt::format(", with the heading {} on line {}", in_quotes(heading_.back()), header_->line);
    if (has_labels)
      matrix.remarks += fmt::format(", with row labels such as {}", in_quotes(matrix.row_labels[0]));
    if (mark == ',') matrix.remarks += ", with decimal commas";
    check_shape(matrix, shape_, file_.name);
    if (mark == ',' && !has_given_mark_) refuse_if_two_columns();
    add_doubts(matrix);
    matrix.has_worded_columns = heading_.size() > 1 && !std::ranges::all_of(cells_of(*header_), is_value);
    return matrix;
  }

 private:
  void skip_titles() {
    for (; !body_.empty(); body_ = body_.subspan(1)) {
      const std::vector<double>& cells = body_[0].cells;
      const bool is_mostly_text =
          std::ranges::count_if(cells, is_text) > std::ranges::count_if(cells, is_value);
      const std::vector<double>& last = body_.back().cells;
      const bool stands_out = is_text(cells[0]) && !is_text(last[0]) && cells.size() != last.size();
      if (!is_mostly_text && !stands_out) return;
    }
  }

  /// Empty columns to the left of the table.
  void skip_margin() {
    margin_ = std::numeric_limits<std::size_t>::max();
    for (const Row& row : body_)
      margin_ =
          std::min<std::size_t>(margin_, std::ranges::find_if_not(row.cells, is_empty) - row.cells.begin());
  }

  std::span<const double> cells_of(const Row& row) const {
    return std::span(row.cells).subspan(std::min(margin_, row.cells.size()));
  }

  Labels texts_of(const Row& row, std::size_t skipped = 0) const {
    const Labels texts = cells_.texts_of_row(row);
    return {texts.begin() + std::min(margin_ + skipped, texts.size()), texts.end()};
  }

  Labels first_column(std::span<const Row> rows) const {
    return cells_.texts_of_column(margin_, rows[0].line);
  }

  /// Whether the first row of the body is a header, though it has numbers.
  bool has_numbered_header() const {
    if (body_.size() < 2) return false;
    const auto below = body_.subspan(1);
    const std::size_t width = cells_of(below[0]).size();
    const bool has_corner = !is_value(cells_of(body_[0])[0]) && width > 1;
    const auto cells = cells_of(body_[0]).subspan(has_corner);
    if (cells.empty() || std::ranges::any_of(cells, is_empty)) return false;
    const bool is_labelled = cells.size() + 1 == width;
    if ((has_corner && !is_labelled) || (!is_labelled && cells.size() != width)) return false;
    if (!shape_.fits(below.size(), cells.size()))
      return has_corner && is_empty(cells_of(body_[0])[0]) && counts_up(cells);
    if (!shape_.length && !may_label_matrix(cells)) return false;
    const Labels texts = texts_of(body_[0], has_corner);
    if (has_corner && is_empty(cells_of(body_[0])[0])) return true;
    if (has_corner && may_be_value(texts_of(body_[0])[0])) return false;
    // pandas heads a Series with 0. Any other lone number is a value too many.
    if (cells.size() == 1) return texts[0] == "0";
    if (counts_up(cells) || are_same_labels(texts, shape_.labels)) return true;
    if (is_labelled) return are_same_labels(texts, first_column(below));
    return !shape_.length && are_whole_or_text(cells) &&
           (std::ranges::any_of(cells, is_text) || rises(cells));
  }

  /// The last row above the body that is about as wide as it, or else just the last.
  void find_header() {
    const std::size_t width = cells_of(body_[0]).size();
    const auto is_wide = [&](const Row& row) {
      return cells_of(row).size() == width || cells_of(row).size() + 1 == width;
    };
    for (const Row& row : std::span(cells_.rows().data(), body_.data()))
      if (!cells_of(row).empty() && (!header_ || is_wide(row) || !is_wide(*header_))) header_ = &row;
    if (header_) heading_ = texts_of(*header_);
  }

  bool has_empty_corner() const {
    return header_ && heading_.size() == cells_of(body_[0]).size() && heading_[0].empty();
  }

  /// Whether `labels` are those of the matrix, for a mean, or else those of the header.
  bool are_known(const Labels& labels) const {
    if (shape_.length) return are_same_labels(labels, shape_.labels);
    return heading_.size() >= labels.size() &&
           are_same_labels(labels, {heading_.end() - labels.size(), heading_.end()});
  }

  bool has_row_labels() const {
    const std::size_t width = cells_of(body_[0]).size();
    if (width < 2) return false;
    std::vector<double> first;
    first.reserve(body_.size());
    for (const Row& row : body_) first.push_back(cells_of(row)[0]);
    // A mean that is too short must not be filled up with its label.
    if (std::ranges::all_of(first, is_text) || (shape_.length && has_empty_corner())) return true;
    if (!shape_.fits(body_.size(), width - 1)) return false;
    if (has_empty_corner() || (header_ && heading_.size() + 1 == width && width > 2 && shape_.length))
      return true;
    return body_.size() > 1 &&
           (counts_up(first) || std::ranges::any_of(first, is_text) || are_known(first_column(body_)));
  }

  /// Under "mean,sd", the line 10,2 is not 10.2.
  void refuse_if_two_columns() const {
    if (heading_.size() != 1 || std::ranges::count(heading_[0], ',') != 1 ||
        heading_[0].find(", ") != std::string::npos)
      return;
    const std::string advice =
        heading_[0].starts_with(',')
            ? ""
            : ". If the commas below are decimal marks, pass " + option("decimal", ",");
    throw InputError(fmt::format("{}, line {}: {} heads two columns, and a mean has one{}", file_.name,
                                 header_->line, in_quotes(heading_[0]), advice));
  }

  void add_doubts(ListedMatrix& matrix) const {
    const Labels &rows = matrix.row_labels, &columns = matrix.column_labels;
    if (header_) {
      const auto cells = cells_of(*header_).subspan(heading_.size() > matrix.columns && !rows.empty());
      const bool is_borne_out = shape_.length ? has_empty_corner() || are_known(rows) || are_known(columns)
                                              : are_known(rows) && are_whole_or_text(cells) && rises(cells);
      const bool is_customary = is_borne_out || (cells.size() > 1 && cells[0] == 0 && counts_up(cells));
      const bool is_like_row = heading_.size() + 1 >= cells_of(body_[0]).size() &&
                               std::all_of(heading_.begin() + !rows.empty(), heading_.end(), may_be_value) &&
                               may_be_value(heading_.back());
      if (is_like_row && !is_customary)
        matrix.doubts.push_back(
            fmt::format("{}, line {}: {} was taken for a heading, but looks like a row of values. If it is "
                        "one, the file has a row too many or a cell that is no number",
                        file_.name, header_->line, listed(heading_, 4)));
    }
    const bool header_skips_labels = has_empty_corner() || (header_ && heading_.size() == matrix.columns);
    if (!header_skips_labels && !are_known(rows) && std::ranges::any_of(rows, is_number))
      matrix.doubts.push_back(
          fmt::format("{}: the first column, {}, was taken for row labels. If it holds values, the file has "
                      "a column too many",
                      file_.name, listed(rows, 4)));
  }

  ListedMatrix values(bool has_labels) const {
    ListedMatrix matrix{.rows = body_.size(), .columns = cells_of(body_[0]).size() - has_labels};
    for (std::size_t row = 0; row < body_.size(); ++row) {
      const auto cells = cells_of(body_[row]).subspan(has_labels);
      for (std::size_t column = 0; column < cells.size(); ++column) {
        if (!is_value(cells[column])) refuse_cell(body_[row], margin_ + has_labels + column);
        if (cells[column] != 0) matrix.entries.push_back({row, column, cells[column]});
      }
      if (cells.size() != matrix.columns)
        throw InputError(fmt::format(
            "{}, line {}: this row has {}, but line {} has {}. Write every entry, zeros too", file_.name,
            body_[row].line, counted(cells.size(), "number"), body_[0].line, matrix.columns));
    }
    return matrix;
  }

  [[noreturn]] void refuse_cell(const Row& row, std::size_t column) const {
    const std::string cell = cells_.texts_of_row(row)[column];
    const std::string fault = cell.empty() ? "this cell is empty. Write every entry, zeros too"
                                           : in_quotes(cell) + " is not a finite number";
    throw InputError(fmt::format("{}, line {}, column {}: {}", file_.name, row.line, column + 1, fault));
  }

  const Text& file_;
  const WantedShape& shape_;
  bool has_given_mark_;
  Cells cells_;
  std::span<const Row> body_;
  const Row* header_ = nullptr;
  Labels heading_;  ///< The header's cells.
  std::size_t margin_ = 0;
};

}  // namespace

ListedMatrix read_sheet(const Text& file, const WantedShape& shape, char delimiter,
                        std::optional<char> decimal) {
  return Sheet(file, shape, delimiter, decimal).read();
}

}  // namespace carom::detail
