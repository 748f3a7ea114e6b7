// Finds a data file's decimal mark from the columns that the model reads as numbers.
#pragma once

#include <string>
#include <vector>

#include "input/data/source.hpp"

namespace carom::detail {

/// Other columns may hold lists or codes, such as "2,25". They can cast doubt on the mark, but never set it
/// for a column of numbers. Throws, naming `--decimal`, if there is doubt.
char find_decimal(const Text& text, const FileLayout& layout, const Scanner& scanner, const ColumnUses& uses,
                  std::vector<std::string>& warnings);

}  // namespace carom::detail
