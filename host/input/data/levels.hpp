// Puts the levels of a factor in order.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "input/data/table.hpp"
#include "input/formula/terms.hpp"

namespace carom::detail {

struct Levels {
  std::vector<std::string> names;  ///< Those that occur, in order.
  std::vector<std::size_t> ranks;  ///< For each of the column's texts, its position in `names`.
  bool order_is_guessed = false;
  bool baseline_is_guessed = false;
};

/// Whether `cell` is the level that a formula calls `named`: the same text, or the same number.
bool is_level(std::string_view cell, std::string_view named, char decimal);

/// Those that the formula lists for a variable that is one column, or else the options. There may be none.
const std::vector<std::string>& given_levels(const ModelVariable& variable, const ColumnUses& uses);

enum class LevelSource { user, fit };

/// For each text of a column, its position in `given`. Throws if one that occurs has none.
std::vector<std::size_t> match_levels(Table& table, const std::string& column,
                                      const std::vector<std::string>& given,
                                      LevelSource source = LevelSource::user);

/// In the order `given`, or the column's own; without one, by value if all are numbers, else by their bytes.
Levels order_levels(Table& table, const std::string& column, const std::vector<std::string>& given,
                    std::vector<std::string>& warnings);

/// Moves the level that `variable` names as its baseline to the front. Throws if there is none such.
void move_baseline_first(const ModelVariable& variable, Levels& levels);

}  // namespace carom::detail
