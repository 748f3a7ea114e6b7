// Matches the names in a formula and in --levels to a file's columns.
#pragma once

#include <string>
#include <vector>

#include "carom/read.hpp"
#include "input/data/table.hpp"
#include "input/formula/terms.hpp"

namespace carom::detail {

/// Every name that `formula` mentions.
std::vector<std::string> mentioned_columns(const Formula& formula);

/// Gives a column the formula's spelling if no other could be meant and they differ only in letter case.
/// Throws, with the nearest column, if `formula` mentions one that is not there.
void match_names(const Formula& formula, const Text& text, FileLayout& layout,
                 std::vector<std::string>& notes);

ColumnUses column_uses(const ModelTerms& model, const RegressionOptions& options, const Text& text,
                       const FileLayout& layout, std::vector<std::string>& warnings);

}  // namespace carom::detail
