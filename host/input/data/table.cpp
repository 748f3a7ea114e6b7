// The columns that a model uses, each of numbers or of levels.
#include "input/data/table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "carom/error.hpp"
#include "input/data/levels.hpp"
#include "input/number.hpp"
#include "options/mention.hpp"
#include "support/messages.hpp"

namespace carom::detail {

Table::Table(TableSource& source, const ColumnUses& uses, Problem& problem) : source_(source) {
  TableCells cells = source.read(uses, problem);
  rows_ = cells.rows;
  columns_ = std::move(cells.columns);
  decimal_ = cells.decimal;
}

void Table::leave_out(const std::vector<bool>& marked) {
  if (std::find(marked.begin(), marked.end(), true) == marked.end()) return;
  if (dropped_.empty()) dropped_.resize(rows_);
  for (std::size_t i = 0, row = 0; i < dropped_.size(); ++i)
    if (!dropped_[i]) dropped_[i] = marked[row++];
  for (auto& [name, found] : columns_) {
    std::size_t kept = 0;
    for (std::size_t row = 0; row < rows_; ++row) {
      const double value = found.values[row];
      if (!marked[row]) {
        found.values[kept++] = value;
      } else if (std::isnan(value)) {
        --found.missing.count;
      } else if (!found.texts.empty()) {
        --found.texts[static_cast<std::size_t>(value)].count;
      }
    }
    found.values.resize(kept);
  }
  rows_ -= std::count(marked.begin(), marked.end(), true);
}

void Table::settle_missing(IfMissing policy, Problem& problem) {
  constexpr std::size_t most_listed = 10;
  const auto is_missing = [](double value) { return std::isnan(value); };
  std::string counts;
  std::size_t affected = 0;
  std::vector<bool> lacking;
  for (const auto& [name, found] : columns_) {
    if (found.missing.count == 0) continue;
    if (found.missing.count == rows_ && policy != IfMissing::refuse_always)
      throw InputError(fmt::format("{}: every value of column {} is missing. Leave it out.",
                                   source_.heading(), in_quotes(name)));
    const std::size_t first = std::ranges::find_if(found.values, is_missing) - found.values.begin();
    if (++affected <= most_listed)
      counts +=
          fmt::format("{}{} in {} (first on {})", counts.empty() ? "" : ", ", found.missing.count,
                      in_quotes(name), source_.place(dropped_.empty() ? found.missing.line : line_of(first)));
    lacking.resize(rows_);
    for (std::size_t row = first; row < rows_; ++row)
      if (is_missing(found.values[row])) lacking[row] = true;
  }
  if (affected == 0) return;
  if (affected > most_listed) counts += " and some in " + counted(affected - most_listed, "other column");
  incomplete_ = std::count(lacking.begin(), lacking.end(), true);
  if (policy != IfMissing::drop || incomplete_ == rows_)
    throw InputError(
        fmt::format("{} has missing values in {} of {}: {}. {}", source_.name(), incomplete_,
                    counted(rows_, "row"), counts,
                    policy == IfMissing::drop ? option("drop_missing") + " leaves no row; use fewer columns."
                    : policy == IfMissing::refuse
                        ? "Fill them in, or pass " + option("drop_missing") + " to leave those rows out."
                        : "Fill them in, or delete those rows."));
  for (const auto& [name, found] : columns_) {
    std::vector<double>& left_out = left_out_[name];
    for (std::size_t row = 0; row < rows_; ++row)
      if (lacking[row]) left_out.push_back(found.values[row]);
  }
  leave_out(lacking);
  problem.notes.push_back(fmt::format("Left out {} with missing values, keeping {}: {}.",
                                      counted(incomplete_, "row"), rows_, counts));
}

RowSource Table::row_source(bool with_left_out) const {
  with_left_out = with_left_out && incomplete_ > 0;
  const auto cells = [this, with_left_out](const std::string& name, const auto& meaning_of) {
    const ScannedColumn& found = columns_.at(name);
    std::vector<double> values = found.values, meanings(found.texts.size());
    if (with_left_out) values.insert(values.end(), left_out_.at(name).begin(), left_out_.at(name).end());
    if (found.texts.empty()) return values;
    std::ranges::transform(found.texts, meanings.begin(), meaning_of, &Sightings::cell);
    for (double& value : values)
      if (!std::isnan(value)) value = meanings[static_cast<std::size_t>(value)];
    return values;
  };
  const auto numbers = [this, cells](const std::string& name) {
    // Text that is no number is left only in rows that were dropped.
    return cells(
        name, [&](const std::string& cell) { return parse_number(cell, decimal_).value_or(std::nan("")); });
  };
  const auto matches = [this, cells](const std::string& name, const std::vector<std::string>& texts) {
    return cells(name, [&](const std::string& cell) {
      return std::ranges::any_of(texts,
                                 [&](const std::string& text) { return is_level(cell, text, decimal_); });
    });
  };
  return {with_left_out ? rows_ + incomplete_ : rows_, numbers, matches};
}

void Table::refuse_row(std::size_t row, std::string_view cause) const { refuse_line(line_of(row), cause); }

std::size_t Table::line_of(std::size_t row) const {
  for (std::size_t i = 0; i < dropped_.size() && i <= row; ++i) row += dropped_[i];
  return source_.line_of(row);
}

}  // namespace carom::detail
