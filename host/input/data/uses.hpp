// Matches the names in a formula and of given levels to a table's columns.
#pragma once

#include <string>
#include <vector>

#include "carom/read.hpp"
#include "input/data/source.hpp"
#include "input/formula/terms.hpp"

namespace carom::detail {

/// A column's name, and the text that has it.
struct Mention {
  const Formula* text = nullptr;
  const Expression* name = nullptr;
};

/// Appends every name that `text` has.
void add_mentions(const Formula& text, std::vector<Mention>& mentions);

std::vector<std::string> mentioned_columns(const std::vector<Mention>& mentions);

/// Gives a column the mentioned spelling if no other could be meant and they differ only in letter case.
/// Throws, with the nearest column, if one that is mentioned is not there.
void match_names(const std::vector<Mention>& mentions, TableSource& source, std::vector<std::string>& notes);

/// `may_be_text` allows a lone column to be a factor.
void add_use(const ModelVariable& variable, bool may_be_text, ColumnUses& uses);

/// Throws if two used columns have one name.
void find_positions(ColumnUses& uses, TableSource& source);

ColumnUses column_uses(const ModelTerms& model, const RegressionOptions& options, TableSource& source,
                       std::vector<std::string>& warnings);

}  // namespace carom::detail
