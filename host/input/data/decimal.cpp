// Finds a data file's decimal mark from the columns that the model reads as numbers.
#include "input/data/decimal.hpp"

#include <fmt/core.h>

#include <map>

#include "input/formula/syntax.hpp"
#include "input/number.hpp"
#include "options/mention.hpp"
#include "support/messages.hpp"

namespace carom::detail {
namespace {

bool holds_numbers(const FileLayout& layout, const ColumnUse& use) {
  if (use.needs_numbers || !use.cells_decide()) return use.needs_numbers;
  return !starts_with_text(layout, use.position, is_number);
}

struct Tallies {
  std::map<std::size_t, DecimalVotes> by_column;  ///< Of numbers alone, by position.
  DecimalVotes numbers;
  DecimalVotes levels;
  DecimalVotes unused;
};

Tallies count_marks(const FileLayout& layout, const Scanner& scanner, const ColumnUses& uses) {
  Tallies tallies;
  std::vector<DecimalVotes*> pools(layout.names.size(), &tallies.unused);
  for (const auto& [name, use] : uses)
    pools[use.position] = holds_numbers(layout, use) ? &tallies.numbers : &tallies.levels;
  const auto vote = [&](std::size_t position, std::string_view cell, std::size_t line) {
    if (position >= pools.size()) return;
    pools[position]->add(cell, line);
    if (pools[position] == &tallies.numbers) tallies.by_column[position].add(cell, line);
  };
  for (const Record& row : layout.sample)
    for (std::size_t i = 0; i < row.cells.size(); ++i) vote(i, row.cells[i], row.line);
  const auto is_needed = [&](std::string_view content, bool is_first) {
    const auto holds = [&](char c) { return content.find(c) != content.npos; };
    const auto mark = tallies.numbers.majority();
    if (layout.delimiter != ',') return !mark && (holds('.') || holds(','));
    return (mark ? mark == ',' : is_first) && holds('"');
  };
  scanner.visit_cells(is_needed, vote);
  return tallies;
}

/// Where the rest of the file speaks for decimal points, "1,3" may be a list and "20,177" a whole number.
void question_commas(const Text& text, const FileLayout& layout, const Tallies& tallies,
                     std::vector<std::string>& warnings) {
  std::vector<std::string> columns;
  for (const auto& [position, votes] : tallies.by_column) {
    if (!votes.majority() && votes.has_doubtful_cell()) votes.refuse(text.name);
    if (votes.majority() == ',') columns.push_back(layout.names[position]);
  }
  warnings.push_back(fmt::format(
      "The commas in {} were read as decimal marks, though the file {}. If such a cell is a list or a code, "
      "write factor({}); if it is a number, pass {} to say so.",
      listed(columns), layout.delimiter == ',' ? "is separated by commas" : "has decimal points elsewhere",
      formula_name(columns.at(0)), option("decimal", ",")));
}

}  // namespace

char find_decimal(const Text& text, const FileLayout& layout, const Scanner& scanner, const ColumnUses& uses,
                  std::vector<std::string>& warnings) {
  const Tallies tallies = count_marks(layout, scanner, uses);
  if (const auto mark = tallies.numbers.majority()) {
    if (mark == ',' && (layout.delimiter == ',' || tallies.unused.majority() == '.'))
      question_commas(text, layout, tallies, warnings);
    return *mark;
  }
  if (tallies.numbers.has_doubtful_cell()) {
    if (tallies.levels.majority() == ',' || tallies.unused.majority() == ',')
      tallies.numbers.refuse(text.name);
    return tallies.numbers.decide(text.name, layout.delimiter);
  }
  // The mark changes no number, and only serves to name and order levels.
  return layout.delimiter == ',' ? '.' : tallies.levels.decide(text.name, layout.delimiter);
}

}  // namespace carom::detail
