// Finds a data file's delimiter and header, under any title above it.
#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "carom/read.hpp"
#include "input/delimited.hpp"
#include "input/text.hpp"

namespace carom::detail {

struct FileLayout {
  char delimiter = ',';
  std::vector<std::string> names;  ///< One for each cell of a row; empty for an unnamed column.
  std::size_t header_line = 0;     ///< Without a header, that of the first row.
  bool has_title = false;
  std::string_view body;  ///< All that follows the header.
  std::size_t body_line = 0;
  std::vector<Record> sample;  ///< The first rows.
  bool has_header = true;
  std::vector<std::string> warnings;
};

/// The header is the record with the most of the `expected` names. If they are V1, V2, ..., there need be
/// none.
FileLayout find_layout(const Text& text, const TextFormat& format, std::span<const std::string> expected);

/// Whether most of the sample's cells at `position` are no numbers by that test.
bool starts_with_text(const FileLayout& layout, std::size_t position,
                      const std::function<bool(std::string_view)>& is_numeric);

/// "commas", "tabs" and so on.
std::string delimiter_name(char delimiter);

}  // namespace carom::detail
