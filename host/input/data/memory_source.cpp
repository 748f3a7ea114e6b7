#include "input/data/memory_source.hpp"

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "input/data/storage.hpp"
#include "input/formula/syntax.hpp"
#include "input/number.hpp"
#include "support/limits.hpp"
#include "support/messages.hpp"

namespace carom::detail {
namespace {

/// pandas sorts categories that it was not given, so that order is no word of the user's.
ScannedColumn::Typing typing_of(const DataColumn& meaning) {
  using enum ScannedColumn::Typing;
  if (meaning.kind == DataColumn::Kind::text) return text;
  const bool is_chosen =
      meaning.kind == DataColumn::Kind::ordered_categories || !std::ranges::is_sorted(meaning.labels);
  return is_chosen ? ordered_categories : categories;
}

/// If every value is a float's nearest to a decimal of six digits, that is what the user sees and compares
/// with.
void restore_decimals(std::vector<double>& values) {
  const auto decimal = [](double value) {
    if (value == std::round(value) || std::isnan(value)) return value;
    const double power = std::pow(10, std::max(0.0, 5 - std::floor(std::log10(std::abs(value)))));
    return std::round(value * power) / power;
  };
  if (std::ranges::all_of(values, [&](double value) {
        return std::isnan(value) || static_cast<float>(decimal(value)) == value;
      }))
    std::ranges::transform(values, values.begin(), decimal);
}

}  // namespace

TableCells MemorySource::read(const ColumnUses& uses, Problem& problem) {
  if (table_.rows == 0) throw InputError(fmt::format("{} has no rows.", name()));
  if (table_.rows > limits::rows)
    throw InputError(fmt::format("{} has {} rows, and the limit is {}.", name(), table_.rows, limits::rows));
  if (!table_.read) throw InputError(fmt::format("{} needs a function that reads its columns.", name()));
  TableCells cells{table_.rows};
  std::vector<std::vector<double>> storage = zero_columns(table_.rows, uses.size(), threads_);
  for (const auto& [name, use] : uses) {
    ScannedColumn& column = cells.columns[name];
    column.values = std::move(storage[cells.columns.size() - 1]);
    DataColumn meaning = table_.read(use.position, column.values);
    check_numbers(name, column);
    if (meaning.kind == DataColumn::Kind::floats && (use.needs_numbers || use.needs_levels))
      restore_decimals(column.values);
    if (meaning.kind == DataColumn::Kind::booleans && !use.needs_numbers) {
      count_labels(name, {.labels = {"False", "True"}}, column);
    } else if (meaning.kind >= DataColumn::Kind::text) {
      count_labels(name, meaning, column);
      column.typing = typing_of(meaning);
      check_labels(name, use, column, problem);
    } else if (use.needs_levels || use.is_compared_with_text) {
      count_labels(name, numbers_as_text(name, column.values), column);
    }
  }
  problem.notes.push_back(fmt::format("Read {} from {}.", counted(table_.rows, "row"), name()));
  return cells;
}

std::string MemorySource::why_no_column(std::string_view column) const {
  if (names_.empty()) return fmt::format("{} has no columns.", name());
  return fmt::format("there is no column {} in {}. The nearest is {}; it has {}.", in_quotes(column), name(),
                     formula_name(nearest_name(column, names_)), listed(names_));
}

void MemorySource::check_numbers(const std::string& name, ScannedColumn& column) const {
  for (std::size_t row = 0; row < column.values.size(); ++row) {
    const double value = column.values[row];
    if (std::isfinite(value)) continue;
    if (std::isinf(value))
      refuse_line(row, fmt::format("column {} is {}. Correct it, or write NaN if the value is missing.",
                                   in_quotes(name), value));
    column.missing.add("", row);
  }
}

void MemorySource::count_labels(const std::string& name, const DataColumn& meaning,
                                ScannedColumn& column) const {
  const std::vector<std::string>& labels = meaning.labels;
  std::vector<std::size_t> counts(labels.size()), firsts(labels.size());
  for (std::size_t row = 0; row < column.values.size(); ++row) {
    const double value = column.values[row];
    if (std::isnan(value)) continue;
    if (value < 0 || value >= static_cast<double>(labels.size()) || value != std::floor(value))
      refuse_line(row, fmt::format("column {} is {}, which is the place of none of its {}.", in_quotes(name),
                                   value, counted(labels.size(), "label")));
    if (const auto place = static_cast<std::size_t>(value); counts[place]++ == 0) firsts[place] = row;
  }
  std::vector<double> places(labels.size(), NAN);
  for (std::size_t k = 0; k < labels.size(); ++k) {
    if (counts[k] == 0) continue;
    if (trim(labels[k]).empty()) {
      column.missing.line = column.missing.count > 0 ? std::min(column.missing.line, firsts[k]) : firsts[k];
      column.missing.count += counts[k];
      continue;
    }
    if (column.texts.size() == limits::factor_levels) refuse_levels(name, labels[k]);
    places[k] = static_cast<double>(column.texts.size());
    column.texts.push_back({counts[k], firsts[k], std::string(trim(labels[k]))});
  }
  for (double& value : column.values)
    if (!std::isnan(value)) value = places[static_cast<std::size_t>(value)];
}

void MemorySource::check_labels(const std::string& name, const ColumnUse& use, const ScannedColumn& column,
                                Problem& problem) const {
  const auto is_word = [](const Sightings& text) { return !parse_number(text.cell); };
  const auto word = std::ranges::find_if(column.texts, is_word);
  if (use.needs_numbers && word != column.texts.end())
    refuse_line(word->line,
                fmt::format("{} in column {} is not a number. Convert the column to numbers, with NaN "
                            "where a value is missing.",
                            in_quotes(word->cell), in_quotes(name)));
  const std::size_t words = std::ranges::count_if(column.texts, is_word);
  if (use.cells_decide() && !column.has_categories() &&
      column.texts.size() > std::max<std::size_t>(2 * words, 2))
    problem.warnings.push_back(fmt::format(
        "Column {} holds numbers as text{}, and was read as a factor. Convert it to numbers, or write "
        "factor({}).",
        in_quotes(name), words > 0 ? ", beside " + in_quotes(word->cell) : "", formula_name(name)));
}

DataColumn MemorySource::numbers_as_text(const std::string& name, std::vector<double>& values) const {
  DataColumn meaning;
  std::unordered_map<double, double> places;
  for (double& value : values) {
    if (std::isnan(value)) continue;
    if (std::abs(value) >= 0x1p53)
      throw InputError(fmt::format(
          "{}: column {} has codes such as {}, too long to tell apart as numbers. Convert it to text.",
          table_.name, in_quotes(name), value));
    const auto [place, is_new] = places.try_emplace(value, static_cast<double>(places.size()));
    if (is_new) meaning.labels.push_back(fmt::format("{}", value));
    if (places.size() > limits::factor_levels) refuse_levels(name, meaning.labels.back());
    value = place->second;
  }
  return meaning;
}

void MemorySource::refuse_levels(const std::string& name, std::string_view example) const {
  throw InputError(fmt::format(
      "{}: column {} would be a factor with more levels than the limit of {}, such as {}. Leave it "
      "out if it is an ID or a date, or convert it to numbers if it is a measurement.",
      table_.name, in_quotes(name), limits::factor_levels, in_quotes(example)));
}

}  // namespace carom::detail
