// Puts the levels of a factor in order.
#include "input/data/levels.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <utility>

#include "carom/error.hpp"
#include "input/number.hpp"
#include "options/mention.hpp"
#include "support/messages.hpp"

namespace carom::detail {
namespace {

/// Without spaces, and with the letters of ASCII and Latin-1 in lower case.
std::string folded(std::string_view level) {
  std::string plain = lower_case(with_plain_spaces(level));
  for (std::size_t i = 0; i + 1 < plain.size(); ++i) {
    if (plain[i] == '\xC3' && plain[i + 1] != '\x97' && plain[i + 1] != '\x9F') plain[i + 1] |= 0x20;
  }
  std::erase(plain, ' ');
  return plain;
}

/// Longer codes may differ in digits that a double does not hold.
std::optional<double> level_value(std::string_view level, char decimal) {
  const std::optional<double> value = parse_number(level, decimal);
  if (!value || std::abs(*value) >= 1e15) return std::nullopt;
  return *value == 0 ? 0 : *value;
}

void warn_of_lookalikes(const TableSource& source, const std::string& column,
                        const std::vector<Sightings>& texts, std::vector<std::string>& warnings) {
  std::map<std::string, const Sightings*> seen;
  for (const Sightings& text : texts) {
    if (text.count == 0) continue;
    const auto [earlier, is_new] = seen.try_emplace(folded(text.cell), &text);
    if (is_new || with_plain_spaces(earlier->second->cell) == with_plain_spaces(text.cell)) continue;
    warnings.push_back(fmt::format(
        "Column {} has levels that differ only in letter case or spaces, such as {} ({}) and {} ({}). "
        "They were kept apart; to join them, list one spelling of each level with {}.",
        in_quotes(column), in_quotes(earlier->second->cell), source.place(earlier->second->line),
        in_quotes(text.cell), source.place(text.line), option("levels")));
    return;
  }
}

/// No before yes is a custom, and not an accident of the alphabet.
bool are_no_and_yes(const std::vector<std::string>& names) {
  if (names.size() != 2) return false;
  const std::string pair = lower_case(names[0] + '/' + names[1]);
  return pair == "no/yes" || pair == "n/y" || pair == "false/true" || pair == "f/t";
}

std::size_t baseline_rank(const ModelVariable& variable, const std::vector<std::string>& names) {
  const Expression& baseline = *variable.baseline;
  const auto is_named = [&](const std::string& level) { return is_level(level, baseline.name, '.'); };
  const std::size_t by_name = std::ranges::find_if(names, is_named) - names.begin();
  // To R, a bare number is a place in the order of the levels.
  const double place = baseline.kind == Expression::Kind::number ? baseline.number : 0;
  if (place >= 1 && place <= names.size() && place == std::floor(place)) {
    const auto by_place = static_cast<std::size_t>(place) - 1;
    if (by_name == names.size() || by_name == by_place) return by_place;
    throw InputError(
        fmt::format("In {0}, {1} may be the level {1}, or level number {1} as in R, which is {2}. Put the "
                    "level in quotes: ref = \"{1}\".",
                    in_quotes(variable.name), baseline.name, in_quotes(names[by_place])));
  }
  if (by_name < names.size()) return by_name;
  throw InputError(fmt::format("The baseline of {} is not among its levels, {}. The nearest is {}.",
                               in_quotes(variable.name), listed(names),
                               in_quotes(nearest_name(baseline.name, names))));
}

}  // namespace

bool is_level(std::string_view cell, std::string_view named, char decimal) {
  if (cell == named) return true;
  const std::optional<double> value = level_value(cell, decimal);
  return value ? value == level_value(named, '.') : with_plain_spaces(cell) == named;
}

const std::vector<std::string>& given_levels(const ModelVariable& variable, const ColumnUses& uses) {
  return variable.levels.empty() ? uses.at(variable.value.name).given_levels : variable.levels;
}

std::vector<std::size_t> match_levels(Table& table, const std::string& column,
                                      const std::vector<std::string>& given, LevelSource source) {
  // A text matches exactly, or else by value, or else in all but case and spaces.
  const auto loose = [](std::string_view level, char decimal) {
    const std::optional<double> value = level_value(level, decimal);
    return value ? fmt::format("{}", *value) : folded(level);
  };
  std::map<std::string_view, std::size_t> exactly;
  std::multimap<std::string, std::size_t> loosely;
  for (std::size_t i = 0; i < given.size(); ++i) {
    exactly.emplace(given[i], i);
    loosely.emplace(loose(given[i], '.'), i);
  }
  std::vector<std::size_t> ranks;
  for (const Sightings& text : table.column(column).texts) {
    const auto exact = exactly.find(text.cell);
    const std::string key = loose(text.cell, table.decimal());
    if (exact != exactly.end()) {
      ranks.push_back(exact->second);
    } else if (loosely.count(key) == 1) {
      ranks.push_back(loosely.find(key)->second);
    } else if (text.count == 0) {
      ranks.push_back(0);
    } else if (source == LevelSource::fit) {
      table.refuse_line(text.line,
                        fmt::format("{} in column {} is a level that the fit has not seen, so it has no "
                                    "coefficient. The nearest is {}; the fit has {}.",
                                    in_quotes(text.cell), in_quotes(column),
                                    in_quotes(nearest_name(text.cell, given)), listed(given)));
    } else {
      table.refuse_line(text.line, fmt::format("{} in column {} is not among its {}, {}. The nearest is {}. "
                                               "List every level, or correct the cell.",
                                               in_quotes(text.cell), in_quotes(column), option("levels"),
                                               listed(given), in_quotes(nearest_name(text.cell, given))));
    }
  }
  return ranks;
}

Levels order_levels(Table& table, const std::string& column, const std::vector<std::string>& given,
                    std::vector<std::string>& warnings) {
  const std::vector<Sightings>& texts = table.column(column).texts;
  const auto value_of = [&](const Sightings& text) { return level_value(text.cell, table.decimal()); };
  const bool numeric =
      std::ranges::all_of(texts, [&](const Sightings& text) { return text.count == 0 || value_of(text); });
  const bool is_in_order = table.column(column).typing == ScannedColumn::Typing::ordered_categories;
  const auto matches = given.empty() ? std::vector<std::size_t>() : match_levels(table, column, given);

  // Levels sort by a number, and then by name.
  std::map<std::pair<double, std::string>, std::vector<std::size_t>> sorted;
  for (std::size_t i = 0; i < texts.size(); ++i) {
    if (texts[i].count == 0) continue;
    if (!given.empty()) {
      sorted[{matches[i], given[matches[i]]}].push_back(i);
    } else if (is_in_order) {
      sorted[{i, numeric ? fmt::format("{}", *value_of(texts[i])) : texts[i].cell}].push_back(i);
    } else if (numeric) {
      sorted[{*value_of(texts[i]), fmt::format("{}", *value_of(texts[i]))}].push_back(i);
    } else {
      sorted[{0, with_plain_spaces(texts[i].cell)}].push_back(i);
    }
  }
  Levels levels{.ranks = std::vector<std::size_t>(texts.size()),
                .order_is_guessed = given.empty() && !numeric && !is_in_order};
  for (const auto& [key, members] : sorted) {
    for (const std::size_t member : members) levels.ranks[member] = levels.names.size();
    levels.names.push_back(key.second);
  }

  std::vector<std::string> absent = given;
  std::erase_if(absent,
                [&](const std::string& level) { return std::ranges::count(levels.names, level) > 0; });
  if (!absent.empty())
    warnings.push_back(fmt::format("No row has {} in column {}, so the factor leaves that out of its {}.",
                                   listed(absent), in_quotes(column), option("levels")));
  if (levels.order_is_guessed) warn_of_lookalikes(table.source(), column, texts, warnings);
  levels.baseline_is_guessed = levels.order_is_guessed && !are_no_and_yes(levels.names);
  return levels;
}

void move_baseline_first(const ModelVariable& variable, Levels& levels) {
  const std::size_t moved = baseline_rank(variable, levels.names);
  std::rotate(levels.names.begin(), levels.names.begin() + moved, levels.names.begin() + moved + 1);
  for (std::size_t& rank : levels.ranks) rank = rank == moved ? 0 : rank + (rank < moved);
  levels.baseline_is_guessed = false;
  // Doses 0, 1, 2 with the baseline 1 now run 1, 0, 2, which is no order that was given.
  levels.order_is_guessed = levels.names.size() > 2 && (levels.order_is_guessed || moved > 0);
}

}  // namespace carom::detail
