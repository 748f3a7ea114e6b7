// Numbers as spreadsheets write them: decimal commas, thousands separators, a typographic minus.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace carom::detail {

/// The finite number that all of `cell` spells, if any. `decimal` is '.' or ','.
std::optional<double> parse_number(std::string_view cell, char decimal = '.');

/// A number as programs write it, or an infinity such as -INF.
std::optional<double> parse_limit(std::string_view text);

/// Whether `cell` is a number with either decimal mark.
bool is_number(std::string_view cell);

/// Empty, NA, NaN, #N/A and their like.
bool is_missing(std::string_view cell);

/// Works out a file's decimal mark from its cells.
class DecimalVotes {
 public:
  void add(std::string_view cell, std::size_t line);

  /// The mark of most of the cells that can be read in only one way, if there are any.
  std::optional<char> majority() const;

  /// The majority, or else the custom for files with that delimiter. Throws, naming `--decimal`, if a cell
  /// such as 1,234 could be meant either way.
  char decide(const std::string& file_name, char delimiter) const;

  bool has_doubtful_cell() const { return !doubtful_cell_.empty(); }
  /// Throws for that cell.
  [[noreturn]] void refuse(const std::string& file_name) const;

 private:
  std::size_t points_ = 0;
  std::size_t commas_ = 0;
  std::string doubtful_cell_;
  std::size_t doubtful_line_ = 0;
};

}  // namespace carom::detail
