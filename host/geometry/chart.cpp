// Chooses coordinates by the volume of their box, and reads points, walls and equalities off the tableau.
#include "geometry/chart.hpp"

#include <algorithm>
#include <cmath>

namespace carom::detail {
namespace {

// Doubles can spare so many bits, and a set that is not thin then needs no exchange.
constexpr double loose_gain = 0x1p16;
constexpr std::size_t brief_work = 3'000'000;

}  // namespace

Chart::Chart(Tableau tableau, std::vector<Place> places, std::size_t rows)
    : tableau_(std::move(tableau)), places_(std::move(places)), quantity_of_(rows, Tableau::nowhere) {
  for (std::size_t q = 0; q < places_.size(); ++q) {
    if (q < tableau_.variables()) reaches_.push_back(std::max(1.0, std::abs(places_[q].value)));
    if (const std::size_t row = tableau_.quantities()[q].row; row != Tableau::nowhere) quantity_of_[row] = q;
  }
  number_coordinates();
}

void Chart::number_coordinates() {
  coordinate_.clear();
  dimension_ = 0;
  for (const Tableau::Quantity& quantity : tableau_.quantities())
    coordinate_.push_back(quantity.is_fixed || quantity.line != Tableau::nowhere ? Tableau::nowhere
                                                                                 : dimension_++);
}

// How far the quantity may move before its own limits matter.
double Chart::scale(std::size_t quantity) const {
  const auto [value, above_lower, below_upper] = places_[quantity];
  return std::min({above_lower, below_upper, quantity < reaches_.size() ? reaches_[quantity] : HUGE_VAL});
}

std::vector<double> Chart::scales() const {
  std::vector<double> all(places_.size());
  for (std::size_t q = 0; q < all.size(); ++q) all[q] = scale(q);
  return all;
}

// Makes each exchange that shrinks the volume of the coordinates' box by more than `gain`.
bool Chart::exchange_coarse(std::span<const double> sizes, double gain, std::size_t most_work) {
  const std::size_t first_work = tableau_.work();
  for (bool changed = true; changed;) {
    changed = false;
    for (std::size_t i = 0; i < tableau_.lines().size(); ++i) {
      const Tableau::Line& line = tableau_.lines()[i];
      double most = gain * sizes[line.basic];
      if (tableau_.quantities()[line.basic].is_fixed || !(most > 0)) continue;
      std::size_t coarsest = Tableau::nowhere;
      for (const auto& [q, coefficient] : line.entries) {
        const double effect = std::abs(coefficient.value()) * sizes[q];
        if (!(effect > most) || !coefficient.is_sure()) continue;
        most = effect;
        coarsest = q;
      }
      if (coarsest == Tableau::nowhere) continue;
      if (tableau_.work() - first_work > most_work) return false;
      tableau_.exchange(i, coarsest);
      changed = true;
    }
  }
  return true;
}

bool Chart::straighten() {
  const bool is_done = exchange_coarse(scales(), loose_gain, brief_work);
  number_coordinates();
  return is_done;
}

// Of each quantity, from the coordinates' places.
std::vector<Precise> Chart::values() const {
  std::vector<Precise> values;
  for (std::size_t q = 0; q < places_.size(); ++q) {
    const Tableau::Quantity& quantity = tableau_.quantities()[q];
    const auto [value, above_lower, below_upper] = places_[q];
    // The least of the three numbers is the most accurate.
    if (quantity.is_fixed)
      values.push_back(Precise::exactly(quantity.lower));
    else if (quantity.line != Tableau::nowhere || !std::isfinite(value))
      values.emplace_back();
    else if (above_lower < std::min(below_upper, std::abs(value)))
      values.push_back(Precise::exactly(quantity.lower) + Precise::exactly(above_lower));
    else if (below_upper < std::abs(value))
      values.push_back(Precise::exactly(quantity.upper) - Precise::exactly(below_upper));
    else
      values.push_back(Precise::exactly(value));
  }
  for (const auto& [basic, constant, entries] : tableau_.lines()) {
    if (tableau_.quantities()[basic].is_fixed) continue;
    values[basic] = constant.without_blur();
    for (const auto& [q, coefficient] : entries)
      values[basic] = values[basic] + coefficient.without_blur() * values[q];
  }
  return values;
}

// Takes the drift of many small steps out of the basic quantities' places.
void Chart::settle() {
  const std::vector<Precise> precise = values();
  for (const Tableau::Line& line : tableau_.lines()) {
    const Tableau::Quantity& basic = tableau_.quantities()[line.basic];
    const Precise& value = precise[line.basic];
    Place place{value.value()};
    if (std::isfinite(basic.lower)) place.above_lower = (value - Precise::exactly(basic.lower)).value();
    if (std::isfinite(basic.upper)) place.below_upper = (Precise::exactly(basic.upper) - value).value();
    if (place.above_lower > 0 && place.below_upper > 0) places_[line.basic] = place;
  }
}

std::vector<double> Chart::point() const {
  const std::vector<Precise> precise = values();
  std::vector<double> x;
  x.reserve(tableau_.variables());
  for (std::size_t j = 0; j < tableau_.variables(); ++j) x.push_back(precise[j].value() + 0.0);
  return x;
}

bool Chart::is_constant(std::size_t row) const {
  if (quantity_of_[row] == Tableau::nowhere) return true;
  const Tableau::Quantity& quantity = tableau_.quantities()[quantity_of_[row]];
  return quantity.is_fixed ||
         (quantity.line != Tableau::nowhere && tableau_.lines()[quantity.line].entries.empty());
}

Terms Chart::normal(std::size_t row, bool upper) const {
  const std::size_t own = quantity_of_[row], line = tableau_.quantities()[own].line;
  const double distance = upper ? places_[own].below_upper : -places_[own].above_lower;
  if (line == Tableau::nowhere) return {{coordinate_[own], 1 / distance}};
  Terms terms;
  for (const auto& [q, coefficient] : tableau_.lines()[line].entries)
    terms.push_back({coordinate_[q], coefficient.value() / distance});
  return terms;
}

Chart::Solution Chart::solve_for_variables() && {
  const std::vector<double> x = point();
  const auto& quantities = tableau_.quantities();
  std::vector<double> ranges = scales();
  for (const Tableau::Line& line : tableau_.lines()) {
    ranges[line.basic] = 0;
    for (const auto& [q, coefficient] : line.entries)
      ranges[line.basic] += std::abs(coefficient.value()) * ranges[q];
  }
  // Each wall that is a coordinate gives way to the variable that it moves most.
  tableau_.drop_rows();
  for (std::size_t q = tableau_.variables(); q < quantities.size(); ++q) {
    const std::vector<Tableau::Use> column = tableau_.column(q);
    if (column.empty()) continue;
    const auto share = [&](const Tableau::Use& use) {
      return use.coefficient->is_sure()
                 ? std::abs(use.coefficient->value()) / ranges[tableau_.lines()[use.line].basic]
                 : 0;
    };
    tableau_.exchange(std::ranges::max(column, {}, share).line, q);
    tableau_.drop_rows();
  }
  exchange_coarse(ranges);

  Solution solution;
  for (std::size_t j = 0; j < tableau_.variables(); ++j) {
    if (quantities[j].is_fixed) {
      solution.dependents.push_back({j, x[j]});
    } else if (quantities[j].line != Tableau::nowhere) {
      const Tableau::Line& line = tableau_.lines()[quantities[j].line];
      Dependent& dependent = solution.dependents.emplace_back(Dependent{j, line.constant.value() + 0.0});
      double error = line.entries.empty() ? 0 : line.constant.error();
      for (const auto& [q, coefficient] : line.entries) {
        dependent.terms.push_back({q, coefficient.value()});
        error += coefficient.error() * (ranges[q] + std::abs(x[q]));
      }
      if (!(error <= 0x1p-20 * ranges[j])) solution.vague.push_back(j);
    }
  }
  return solution;
}

}  // namespace carom::detail
