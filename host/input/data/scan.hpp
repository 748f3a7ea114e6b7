// Parses the cells of chosen columns, in parallel and straight into their final place.
#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "input/data/layout.hpp"
#include "input/text.hpp"

namespace carom::detail {

/// Whole records.
struct Chunk {
  std::string_view content;
  std::size_t first_line = 0;
  std::size_t most_rows = 0;
};

struct ScanRequest {
  std::size_t position = 0;  ///< In the layout.
  bool as_text = false;
  std::vector<std::string> never_missing;  ///< Text such as NA that the user has named as a level.
};

/// Cells of some kind: how many, and the first.
struct Sightings {
  std::size_t count = 0;
  std::size_t line = 0;
  std::string cell;

  void add(std::string_view text, std::size_t at_line, std::size_t times = 1) {
    if (count == 0) {
      cell = text;
      line = at_line;
    }
    count += times;
  }
  void add(const Sightings& later) { add(later.cell, later.line, later.count); }
};

struct ScannedColumn {
  std::vector<double> values;    ///< Numbers, or positions in `texts`. NaN if missing or a word.
  std::vector<Sightings> texts;  ///< If read as text: each distinct cell, in order of appearance.
  Sightings words;               ///< If read as numbers: the cells that are none.
  Sightings missing;
  /// What a table in memory says of its text. A file says nothing, and its text may stand for numbers.
  enum class Typing { none, text, categories, ordered_categories } typing = Typing::none;

  bool has_categories() const { return typing >= Typing::categories; }
};

struct Scan {
  std::vector<ScannedColumn> columns;
  Sightings swallowed;  ///< Quoted cells whose lines look like rows of the table.
  Sightings padded;     ///< Rows that go on past the header, with empty cells.
};

class Scanner {
 public:
  /// Both arguments must outlive the scanner.
  Scanner(const Text& text, const FileLayout& layout, int threads);

  /// Calls visit(position, cell, line) in each chunk for which is_needed(content, is_first) holds.
  void visit_cells(const std::function<bool(std::string_view, bool)>& is_needed,
                   const std::function<void(std::size_t, std::string_view, std::size_t)>& visit) const;

  /// Throws on a row of the wrong length, and on text with more levels than the limit.
  Scan scan(std::span<const ScanRequest> requests, char decimal) const;

  /// The last record's line and first cell.
  Sightings last_label() const;

  /// Slow, and so only for messages.
  std::size_t line_of(std::size_t row) const;

 private:
  Scan scan(std::span<const Chunk> chunks, std::span<const ScanRequest> requests, char decimal) const;

  const Text& text_;
  const FileLayout& layout_;
  int threads_;
  std::vector<Chunk> chunks_;
};

}  // namespace carom::detail
