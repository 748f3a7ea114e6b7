// The columns that a model uses, each of numbers or of levels.
#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "input/data/source.hpp"
#include "input/formula/arithmetic.hpp"

namespace carom::detail {

/// What becomes of a row that lacks a value. Only `refuse` suggests dropping it.
enum class IfMissing { refuse, drop, refuse_always };

class Table {
 public:
  /// Adds what it has to say to the notes and warnings of `problem`. The source must outlive the table.
  Table(TableSource& source, const ColumnUses& uses, Problem& problem);

  /// Takes out the rows that are marked, as if the source did not have them.
  void leave_out(const std::vector<bool>& marked);
  /// Afterwards no value is missing.
  void settle_missing(IfMissing policy, Problem& problem);

  const TableSource& source() const { return source_; }
  std::size_t rows() const { return rows_; }
  char decimal() const { return decimal_; }

  /// It is of text unless its `texts` are empty. Texts that only dropped rows had are counted 0 times.
  ScannedColumn& column(const std::string& name) { return columns_.at(name); }

  /// The rows that are kept, for a formula's arithmetic.
  RowSource kept_rows() const { return row_source(false); }
  /// Those, and then the rows that lack some value. R fits scale() and poly() to all of these.
  RowSource all_rows() const { return row_source(true); }

  /// Slow, and so only for messages.
  std::size_t line_of(std::size_t row) const;

  /// Both throw InputError with the source's name.
  [[noreturn]] void refuse_line(std::size_t line, std::string_view cause) const {
    source_.refuse_line(line, cause);
  }
  [[noreturn]] void refuse_row(std::size_t row, std::string_view cause) const;

 private:
  RowSource row_source(bool with_left_out) const;

  const TableSource& source_;
  char decimal_ = '.';
  std::map<std::string, ScannedColumn> columns_;
  std::map<std::string, std::vector<double>> left_out_;  ///< Each column's values in the rows that lack one.
  std::size_t incomplete_ = 0;
  std::vector<bool> dropped_;  ///< For each row of the source, if any was.
  std::size_t rows_ = 0;
};

}  // namespace carom::detail
