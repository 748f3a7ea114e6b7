// Where the cells of a table come from: a file, or columns in memory.
#pragma once

#include <fmt/core.h>

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "carom/error.hpp"
#include "carom/problem.hpp"
#include "input/data/scan.hpp"

namespace carom::detail {

struct ColumnUse {
  std::size_t position = 0;
  bool needs_numbers = false;
  bool needs_levels = false;
  bool is_compared_with_text = false;
  bool stands_alone = false;              ///< As a term or a binary response, which may be numbers or text.
  std::vector<std::string> given_levels;  ///< By the options.
  std::vector<std::string> named_texts;   ///< By the options or the formula, and so never missing.

  bool cells_decide() const { return stands_alone && !needs_levels; }
};

using ColumnUses = std::map<std::string, ColumnUse>;

struct TableCells {
  std::size_t rows = 0;
  std::map<std::string, ScannedColumn> columns;
  char decimal = '.';
};

/// A line is a line of a file, or else the number of a row.
class TableSource {
 public:
  TableSource() = default;
  TableSource(const TableSource&) = delete;
  TableSource& operator=(const TableSource&) = delete;
  virtual ~TableSource() = default;

  virtual const std::string& name() const = 0;
  /// One for each column; empty for one that has none. A caller may respell them before it reads.
  virtual std::vector<std::string>& column_names() = 0;

  /// Adds what it has to say to the notes and warnings of `problem`. There is at least one row.
  virtual TableCells read(const ColumnUses& uses, Problem& problem) = 0;

  /// Slow, and so only for messages.
  virtual std::size_t line_of(std::size_t row) const = 0;
  /// "line 12", or "row 11".
  virtual std::string place(std::size_t line) const = 0;
  /// What a message about the columns begins with.
  virtual std::string heading() const = 0;
  /// A sentence or two on a name that is no column's.
  virtual std::string why_no_column(std::string_view column) const = 0;

  [[noreturn]] void refuse_line(std::size_t line, std::string_view cause) const {
    throw InputError(fmt::format("{}, {}: {}", name(), place(line), cause));
  }
};

}  // namespace carom::detail
