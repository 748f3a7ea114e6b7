// Spots columns that label rows and do not describe them.
#include "input/data/identifiers.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <iterator>
#include <string_view>

#include "carom/error.hpp"
#include "input/data/quantities.hpp"
#include "input/number.hpp"
#include "support/messages.hpp"

namespace carom::detail {
namespace {

/// With fewer rows than this, a pattern may be chance.
constexpr std::size_t enough_rows = 10;

bool is_named_like_id(std::string_view column) {
  const std::string lower = lower_case(column);
  for (const std::string_view name : {"id", "rownames", "row.names", "row_names", "rowid", "row", "...1"})
    if (lower == name) return true;
  return lower.ends_with("_id") || lower.ends_with(".id") || lower.ends_with(" id") ||
         column.ends_with("Id") || (column.ends_with("ID") && column[column.size() - 3] >= 'a');
}

/// Whole numbers that rise from row to row with few gaps.
bool counts_rows(std::span<const double> values) {
  return values.size() >= enough_rows && values.back() - values.front() < 2.0 * values.size() &&
         std::ranges::adjacent_find(values, std::greater_equal()) == values.end() &&
         std::ranges::all_of(values, [](double value) { return value == std::floor(value); });
}

}  // namespace

void warn_if_identifier(const std::string& column, std::span<const double> values,
                        std::vector<std::string>& warnings) {
  if (is_named_like_id(column) || counts_rows(values))
    warnings.push_back(
        fmt::format("Column {0} looks like an ID or a row number, and the . made it a predictor. "
                    "Leave it out with . - {1}, or keep it with . + {1}.",
                    in_quotes(column), formula_name(column)));
}

void check_factor(const ModelVariable& variable, std::span<const std::string> levels, std::size_t rows,
                  bool is_declared, std::vector<std::string>& warnings) {
  const std::string name = formula_name(variable.value.name);
  const std::string leave_out =
      variable.from_dot ? fmt::format("leave it out with . - {}", name) : "leave it out";
  if (levels.size() < 2)
    throw InputError(fmt::format("The factor {} is {} in every row, so it has no effect to estimate: {}.",
                                 in_quotes(variable.name), in_quotes(levels[0]), leave_out));
  if (is_declared) return;
  const bool are_many = levels.size() >= enough_rows;
  const bool labels_rows =
      are_many && (2 * levels.size() > rows || (variable.from_dot && is_named_like_id(variable.name)));
  const bool has_codes =
      levels.size() > 2 * enough_rows && std::ranges::all_of(levels, [](const std::string& level) {
        return level[0] >= '0' && level[0] <= '9';
      });
  std::vector<std::string> quantities;
  std::ranges::copy_if(levels, std::back_inserter(quantities), is_quantity);
  const bool has_quantities =
      2 * quantities.size() >= levels.size() && !std::ranges::all_of(quantities, is_number);
  if (!labels_rows && !has_codes && !has_quantities) return;
  const std::span<const std::string> examples = has_quantities ? quantities : levels;
  const std::string found =
      fmt::format("Column {} is text with {} levels in {} rows, such as {}", in_quotes(variable.name),
                  levels.size(), rows, listed(examples.first(std::min<std::size_t>(2, examples.size()))));
  const std::string advice = fmt::format(
      "If it holds amounts, measurements, dates or times, write them as plain numbers; {}if it is a factor, "
      "write factor({}).",
      labels_rows || has_codes ? fmt::format("if it is an ID, {}; ", leave_out) : "", name);
  if (are_many && levels.size() == rows) throw InputError(fmt::format("{}. {}", found, advice));
  warnings.push_back(fmt::format("{}, and was read as a factor. {}", found, advice));
}

}  // namespace carom::detail
