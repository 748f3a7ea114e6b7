// The cells of a delimited matrix file, before it is known which are values and which are labels.
#pragma once

#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "input/text.hpp"

namespace carom::detail {

// Numbers are finite, which leaves NaN to stand for an empty cell and infinity for text.
inline bool is_empty(double cell) { return std::isnan(cell); }
inline bool is_text(double cell) { return std::isinf(cell); }
inline bool is_value(double cell) { return std::isfinite(cell); }

class Cells {
 public:
  struct Row {
    std::size_t line = 0;
    std::vector<double> cells;  ///< The last is not empty.
  };

  /// Without a `decimal` mark, a cell is a number if either mark makes it one. `file` must outlive this.
  Cells(const Text& file, char delimiter, std::optional<char> decimal, std::size_t limit);

  std::span<const Row> rows() const { return rows_; }

  /// Finds the decimal mark of the cells from that line and column on, and reads those with it alone.
  char settle_decimal(std::size_t first_line, std::size_t first_column);

  std::vector<std::string> texts_of_row(const Row& row) const;
  std::vector<std::string> texts_of_column(std::size_t column, std::size_t first_line) const;

  /// The words of the last # comment before `line`, where NumPy writes a header.
  std::vector<std::string> comment_before(std::size_t line) const;

 private:
  template <class Visit>
  void for_each_cell(Visit visit) const;

  const Text& file_;
  char delimiter_;
  std::optional<char> decimal_;
  std::size_t limit_;
  bool needed_commas_ = false;
  std::vector<Row> rows_;
};

}  // namespace carom::detail
