#include "input/data/file_source.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "input/data/decimal.hpp"
#include "input/data/first_row.hpp"
#include "input/data/quantities.hpp"
#include "input/formula/syntax.hpp"
#include "input/number.hpp"
#include "options/mention.hpp"
#include "support/messages.hpp"

namespace carom::detail {
namespace {

/// A column with no more distinct numbers than this may be codes for categories.
constexpr std::size_t few_numbers = 12;

}  // namespace

FileSource::FileSource(const Text& text, const TextFormat& format, std::span<const std::string> expected,
                       int threads, std::vector<std::string>& warnings)
    : text_(text), format_(format), threads_(threads), layout_(find_layout(text, format, expected)) {
  warnings.insert(warnings.end(), layout_.warnings.begin(), layout_.warnings.end());
}

TableCells FileSource::read(const ColumnUses& uses, Problem& problem) {
  scanner_ = std::make_unique<Scanner>(text_, layout_, threads_);
  cells_.decimal =
      format_.decimal ? *format_.decimal : find_decimal(text_, layout_, *scanner_, uses, problem.warnings);
  const auto is_numeric = [&](std::string_view cell) {
    return parse_number(cell, cells_.decimal).has_value();
  };
  std::vector<ScanRequest> requests;
  for (const auto& [name, use] : uses) {
    const bool as_text = use.needs_levels || use.is_compared_with_text ||
                         (!use.needs_numbers && starts_with_text(layout_, use.position, is_numeric));
    requests.push_back({use.position, as_text, use.named_texts});
  }
  scan(requests);
  if (cells_.rows == 0) refuse_line(layout_.header_line, "there are no rows under the header.");
  settle_kinds(uses, problem);
  describe(problem);
  return std::move(cells_);
}

std::string FileSource::why_no_column(std::string_view column) const {
  std::vector<std::string> known = layout_.names;
  std::erase(known, "");
  if (!layout_.has_header)
    return fmt::format("there is no column {} in {}. It has no header, so its columns are V1 to V{}.",
                       in_quotes(column), text_.name, known.size());
  const std::string hint = known.size() == 1 ? " If that is several names, pass " + option("delimiter") + "."
                           : is_numbered_column(column) && !is_numbered_column(known.empty() ? "" : known[0])
                               ? " If that line is data, it has text where the others have numbers."
                               : "";
  return fmt::format("there is no column {} in {}. The nearest is {}; the header on line {} has {}.{}",
                     in_quotes(column), text_.name, formula_name(nearest_name(column, known)),
                     layout_.header_line, listed(known), hint);
}

void FileSource::scan(const std::vector<ScanRequest>& requests) {
  auto [scanned, swallowed, padded] = scanner_->scan(requests, cells_.decimal);
  swallowed_ = std::move(swallowed);
  padded_ = std::move(padded);
  for (std::size_t j = 0; j < requests.size(); ++j) {
    cells_.rows = scanned[j].values.size();
    cells_.columns[layout_.names[requests[j].position]] = std::move(scanned[j]);
  }
}

void FileSource::settle_kinds(const ColumnUses& uses, Problem& problem) {
  std::vector<ScanRequest> again;
  for (const auto& [name, use] : uses) {
    const ScannedColumn& found = cells_.columns.at(name);
    if (found.words.count == 0) continue;
    const bool mostly_numbers = 2 * found.words.count <= cells_.rows - found.missing.count;
    const auto differs = [&, seen = std::vector<double>()](double value) mutable {
      if (!std::isnan(value) && std::ranges::count(seen, value) == 0) seen.push_back(value);
      return seen.size() > few_numbers;
    };
    if (use.needs_numbers || (mostly_numbers && std::ranges::any_of(found.values, differs)))
      refuse_words(name, use, found.words);
    again.push_back({.position = use.position, .as_text = true});
  }
  if (!again.empty()) scan(again);
  for (const auto& [name, use] : uses) check_text(name, use, problem);
}

void FileSource::check_text(const std::string& name, const ColumnUse& use, Problem& problem) const {
  Sightings numbers, words, oddities;
  std::size_t distinct_numbers = 0, formatted = 0;
  const std::vector<Sightings>& texts = cells_.columns.at(name).texts;
  for (const Sightings& text : texts) {
    const bool numeric = parse_number(text.cell, cells_.decimal).has_value();
    (numeric ? numbers : words).add(text);
    distinct_numbers += numeric;
    formatted += is_formatted_number(text.cell);
    if (!numeric && (text.count == 1 || !is_range(text.cell))) oddities.add(text);
  }
  if (words.count == 0 || !(use.cells_decide() || use.needs_numbers)) return;
  if (use.needs_numbers || formatted == texts.size()) refuse_words(name, use, words);
  if (distinct_numbers > few_numbers && 2 * distinct_numbers > texts.size()) refuse_words(name, use, words);
  if (numbers.count >= words.count && oddities.count > 0) refuse_words(name, use, oddities);
  if (numbers.count > 0)
    problem.warnings.push_back(
        fmt::format("Column {} has both numbers and text, such as {} and {}, and was read as a factor. If "
                    "that is meant, give its order with {}.",
                    in_quotes(name), in_quotes(numbers.cell), in_quotes(words.cell), option("levels")));
}

void FileSource::refuse_words(const std::string& name, const ColumnUse& use, const Sightings& words) const {
  std::string advice = "Correct it, or write NA if the value is missing.";
  if (is_number(words.cell)) {
    advice = fmt::format("The file was read with a decimal {}. Use one mark throughout, or pass {}.",
                         cells_.decimal == '.' ? "point" : "comma", option("decimal"));
  } else if (is_formatted_number(words.cell)) {
    advice = "Save the column as plain numbers, without a percent, currency or other format.";
  } else if (words.cell == name) {
    advice = "The header is repeated there; delete that line.";
  }
  if (!use.needs_numbers)
    advice += fmt::format(" If the column holds categories, write factor({}).", formula_name(name));
  const std::string others = words.count > 1 ? fmt::format(" (the first of {} such cells)", words.count) : "";
  refuse_line(words.line, fmt::format("{} in column {} is not a number{}. {}", in_quotes(words.cell),
                                      in_quotes(name), others, advice));
}

void FileSource::describe(Problem& problem) const {
  std::string how;
  if (!text_.encoding.empty()) how += ", " + text_.encoding;
  if (layout_.delimiter != ',' && layout_.names.size() > 1) how += ", " + delimiter_name(layout_.delimiter);
  if (cells_.decimal == ',') how += ", decimal commas";
  if (!layout_.has_header)
    how += fmt::format(", no header, so the columns are V1 to V{}", layout_.names.size());
  if (layout_.has_title)
    how += fmt::format(", {} on line {}", layout_.has_header ? "header" : "first row", layout_.header_line);
  if (const std::size_t unnamed = std::ranges::count(layout_.names, std::string()))
    how += fmt::format(", {} left out", counted(unnamed, "unnamed column"));
  problem.notes.push_back(fmt::format("Read {} from {}{}.", counted(cells_.rows, "row"), text_.name,
                                      how.empty() ? "" : " (" + how.substr(2) + ")"));
  if (swallowed_.count > 0)
    problem.warnings.push_back(
        fmt::format("On line {}, a quoted cell runs over lines that look like rows: {}. If it opens with a "
                    "stray quote, remove that.",
                    swallowed_.line, in_quotes(swallowed_.cell)));
  // If the last cell is empty, one delimiter too many moves the others along and leaves only that over.
  const auto ends_empty = [&](const Record& row) {
    return row.cells.size() == layout_.names.size() && row.cells.back().empty();
  };
  if (padded_.count > 0 && std::ranges::any_of(layout_.sample, ends_empty))
    problem.warnings.push_back(
        fmt::format("Line {} has more cells than the other rows, and ends with an empty one. If a cell there "
                    "holds the delimiter, put it in quotes: those after it were read into the wrong columns.",
                    padded_.line));
  const Sightings last = scanner_->last_label();
  for (const std::string_view label : {"total", "totals", "total:", "grand total", "sum", "mean", "average"})
    if (lower_case(last.cell) == label)
      problem.warnings.push_back(
          fmt::format("The last row, on line {}, starts with {}. If it sums up the others, delete it.",
                      last.line, in_quotes(last.cell)));
}

}  // namespace carom::detail
