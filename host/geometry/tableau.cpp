// Pivots by merging sorted lines. Entries that cancel vanish exactly, so the lines stay sparse.
#include "geometry/tableau.hpp"

#include <algorithm>

#include "carom/error.hpp"
#include "support/watch.hpp"

namespace carom::detail {
namespace {

constexpr std::size_t most_tableau_entries = 50'000'000;  // About 3 GB.

template <class Entries>
auto place_of(Entries& entries, std::size_t quantity) {
  return std::ranges::lower_bound(entries, quantity, {}, &Tableau::Entry::quantity);
}

void require_tableau_fits(std::size_t entries) {
  if (entries > most_tableau_entries)
    throw InputError(
        "The constraints are too many and too entangled to find their equalities in 3 GB of memory. Write "
        "what is meant as an equality with ==, or use fewer constraints.");
}

}  // namespace

Tableau::Tableau(std::span<const Row> rows, std::size_t variables, std::optional<std::size_t> first_kept)
    : variables_(variables), quantities_(variables) {
  require_tableau_fits(count_terms(rows));
  const std::vector<double> units = balanced_units(rows, variables);
  for (std::size_t j = 0; j < variables; ++j) quantities_[j].unit = units[j];
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const auto& [terms, lower, upper, lower_source, upper_source] = rows[i];
    if (terms.size() == 1) quantities_[terms[0].parameter] = {lower, upper, units[terms[0].parameter], i};
  }
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (rows[i].terms.size() < 2) continue;
    check_in();
    Line& line = lines_.emplace_back(Line{quantities_.size()});
    double unit = 0;
    for (const auto& [j, coefficient] : rows[i].terms) {
      line.entries.push_back({j, Precise::as_written(coefficient)});
      unit = std::max(unit, std::abs(coefficient) * units[j]);
      ++quantities_[j].uses;
      ++size_;
    }
    quantities_.push_back({rows[i].lower, rows[i].upper, unit, i, lines_.size() - 1});
  }
  for (std::size_t q = 0; q < quantities_.size(); ++q) {
    Quantity& quantity = quantities_[q];
    quantity.is_kept = first_kept && (q < variables || rows[quantity.row].lower_source >= *first_kept);
    if (quantity.lower == quantity.upper) fix(q, quantity.lower);
  }
}

std::vector<Tableau::Use> Tableau::column(std::size_t quantity) const {
  std::vector<Use> uses;
  for (std::size_t i = 0; uses.size() < quantities_[quantity].uses; ++i) {
    const auto entry = place_of(lines_[i].entries, quantity);
    if (entry != lines_[i].entries.end() && entry->quantity == quantity)
      uses.push_back({i, &entry->coefficient});
  }
  return uses;
}

void Tableau::exchange(std::size_t line, std::size_t entering) {
  check_in();
  Line& solved = lines_[line];
  const std::size_t leaving = solved.basic;
  const auto pivot = place_of(solved.entries, entering);
  const Precise factor = -pivot->coefficient.inverse();
  solved.entries.erase(pivot);
  for (Entry& entry : solved.entries) entry.coefficient = entry.coefficient * factor;
  solved.entries.insert(place_of(solved.entries, leaving), {leaving, -factor});
  solved.constant = solved.constant * factor;
  solved.basic = entering;
  quantities_[leaving].line = nowhere;
  quantities_[leaving].uses = 1;
  quantities_[entering].line = line;
  --quantities_[entering].uses;
  if (quantities_[leaving].is_fixed) fold(solved, leaving);
  for (const Use& use : column(entering)) substitute(lines_[use.line], solved);
}

void Tableau::fix(std::size_t quantity, double value) {
  quantities_[quantity].lower = quantities_[quantity].upper = value;
  quantities_[quantity].is_fixed = true;
  for (const Use& use : column(quantity)) fold(lines_[use.line], quantity);
}

void Tableau::drop_rows() {
  for (Line& line : lines_) {
    if (line.basic < variables_) continue;
    for (const Entry& entry : line.entries) --quantities_[entry.quantity].uses;
    size_ -= line.entries.size();
    line.entries.clear();
  }
}

void Tableau::fold(Line& line, std::size_t quantity) {
  if (quantities_[quantity].is_kept) return;
  const auto entry = place_of(line.entries, quantity);
  line.constant = line.constant + entry->coefficient * Precise::as_written(quantities_[quantity].lower);
  line.entries.erase(entry);
  --quantities_[quantity].uses;
  --size_;
}

void Tableau::substitute(Line& line, const Line& solved) {
  const auto replaced = place_of(line.entries, solved.basic);
  const Precise factor = replaced->coefficient;
  size_ -= line.entries.size();
  line.entries.erase(replaced);
  --quantities_[solved.basic].uses;
  line.constant = line.constant + factor * solved.constant;

  merged_.clear();
  auto next = line.entries.begin();
  for (const auto& [quantity, coefficient] : solved.entries) {
    while (next != line.entries.end() && next->quantity < quantity) merged_.push_back(*next++);
    Precise sum = factor * coefficient;
    if (next != line.entries.end() && next->quantity == quantity) {
      sum = sum + next++->coefficient;
      --quantities_[quantity].uses;
    }
    if (sum.is_zero()) continue;
    merged_.push_back({quantity, sum});
    ++quantities_[quantity].uses;
  }
  merged_.insert(merged_.end(), next, line.entries.end());
  line.entries = merged_;
  work_ += merged_.size();
  size_ += merged_.size();
  require_tableau_fits(size_);
}

}  // namespace carom::detail
