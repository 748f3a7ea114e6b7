// Clamps to bounds, recomputes the dependent variables, and steps off each broken wall.
#include "geometry/repair.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace carom::detail {
namespace {

constexpr double epsilon = 0x1p-52;
constexpr double double_over_float = 0x1p-29;  // The ratio of their rounding errors.
constexpr int most_sweeps = 16;
// As shares of a variable's scale. Rounding that a chain gathers over many events stays far below them.
constexpr double largest_shrink = 0x1p-12, largest_move = 0x1p-8;

}  // namespace

DrawRepair::DrawRepair(const Problem& problem, std::span<const double> centre, std::span<const double> scale,
                       std::vector<Dependent> dependents)
    : leeway_(std::clamp(std::sqrt(static_cast<double>(dependents.size())) / 2, 1.0, 16.0)),
      centre_(centre.begin(), centre.begin() + std::ssize(problem.names)),
      lower_(centre_.size(), -HUGE_VAL),
      upper_(centre_.size(), HUGE_VAL),
      dependents_(std::move(dependents)) {
  for (std::size_t j = 0; j < centre_.size(); ++j)
    coarseness_.push_back(scale[j] + double_over_float * std::abs(centre[j]));
  depend_on_the_finest(dependents_, coarseness_);
  std::ranges::sort(dependents_, {}, &Dependent::variable);
  for (const Constraint& constraint : problem.constraints) add_wall(constraint);
  for (Dependent& dependent : dependents_) {
    const std::size_t j = dependent.variable;
    if (dependent.terms.empty())
      dependent.constant = std::min(std::max(dependent.constant, lower_[j]), upper_[j]);
  }
}

bool DrawRepair::operator()(std::span<double> x) const {
  x = x.first(centre_.size());
  const std::vector<double> drawn(x.begin(), x.end());
  bool is_mended = mend(x);
  for (std::size_t j = 0; j < x.size(); ++j) {
    const double most = leeway_ * largest_move * (coarseness_[j] + std::abs(drawn[j] - centre_[j]));
    if (std::abs(x[j] - drawn[j]) <= most) continue;
    std::ranges::copy(drawn, x.begin());
    is_mended = false;
    break;
  }
  clamp(x);
  return is_mended;
}

bool DrawRepair::mend(std::span<double> x) const {
  impose_bounds_and_equalities(x);
  for (int sweep = 0; sweep < most_sweeps; ++sweep) {
    // Overshooting ends the zigzag between walls that meet at an angle, but not across a thin gap.
    if (!step_off_walls(x, sweep == 0 || sweep >= most_sweeps - 4 ? 1 : 1.9)) return true;
    impose_bounds_and_equalities(x);
  }
  // In a corner of many walls, the way to the centre leaves them all at once.
  for (double least = epsilon, total = 0;; least *= 4) {
    const double needed = share_to_shrink(x), share = std::max(needed, least);
    total += share;
    if (needed == 0 || total > leeway_ * largest_shrink) return needed == 0;
    for (std::size_t j = 0; j < x.size(); ++j) x[j] = std::lerp(x[j], centre_[j], share);
    impose_bounds_and_equalities(x);
  }
}

void DrawRepair::add_bound(const Constraint& constraint, Constraint::Term term) {
  const double size = std::abs(term.coefficient);
  const double least = term.coefficient > 0 ? constraint.lower : -constraint.upper;
  const double most = term.coefficient > 0 ? constraint.upper : -constraint.lower;
  double lower = least / size + 0.0, upper = most / size + 0.0;
  if (size * lower < least) lower = std::nextafter(lower, HUGE_VAL);
  if (size * upper > most) upper = std::nextafter(upper, -HUGE_VAL);
  lower_[term.parameter] = std::max(lower_[term.parameter], lower);
  upper_[term.parameter] = std::min(upper_[term.parameter], upper);
}

void DrawRepair::add_wall(const Constraint& constraint) {
  const auto is_used = [](const auto& term) { return term.coefficient != 0; };
  const auto count = static_cast<std::size_t>(std::ranges::count_if(constraint.terms, is_used));
  if (count == 1) {
    const auto term = *std::ranges::find_if(constraint.terms, is_used);
    add_bound(constraint, term);
    // Clamping a dependent variable would break its equality, so its bound is a wall too.
    if (!std::ranges::binary_search(dependents_, term.parameter, {}, &Dependent::variable)) return;
  }
  // What the centre does not clear is an equality, written or hidden, and the dependents keep those.
  const auto [sum, magnitude] = evaluate(constraint.terms, centre_);
  const double needed = dependents_.empty() ? 0 : flatness * magnitude;
  if (count == 0 || !(std::min(sum - constraint.lower, constraint.upper - sum) > needed)) return;
  walls_.push_back({terms_.size(), count, constraint.lower, constraint.upper});
  std::ranges::copy_if(constraint.terms, std::back_inserter(terms_), is_used);
}

std::span<const Constraint::Term> DrawRepair::form(const Wall& wall) const {
  return std::span(terms_).subspan(wall.first, wall.count);
}

// The wall's form in the free variables. Few draws break a wall, so it is not stored.
Terms DrawRepair::normal(const Wall& wall) const {
  std::map<std::size_t, RowValue> sums;
  const auto add = [&](std::size_t j, double coefficient) {
    sums[j].sum += coefficient;
    sums[j].magnitude += std::abs(coefficient);
  };
  for (const auto& [j, coefficient] : form(wall)) {
    const auto dependent = std::ranges::lower_bound(dependents_, j, {}, &Dependent::variable);
    if (dependent == dependents_.end() || dependent->variable != j)
      add(j, coefficient);
    else
      for (const auto& [k, factor] : dependent->terms) add(k, coefficient * factor);
  }
  Terms reduced;
  for (const auto& [j, value] : sums)
    if (std::abs(value.sum) > flatness * value.magnitude)
      reduced.push_back({j, static_cast<double>(value.sum)});
  return reduced;
}

DrawRepair::Gap DrawRepair::gap(const Wall& wall, std::span<const double> x) const {
  double sum = 0, magnitude = 0;
  for (const auto& [j, coefficient] : form(wall)) {
    sum += coefficient * x[j];
    magnitude += std::abs(coefficient * x[j]);
  }
  // Two orders of summing n products differ by at most n epsilon times their magnitude.
  const double margin = static_cast<double>(wall.count + 1) * epsilon * magnitude;
  const double above = sum - wall.lower, below = wall.upper - sum;
  return {margin - std::min(above, below), margin, above < below ? 1.0 : -1.0};
}

void DrawRepair::clamp(std::span<double> x) const {
  for (std::size_t j = 0; j < x.size(); ++j) x[j] = std::min(std::max(x[j], lower_[j]), upper_[j]);
}

void DrawRepair::impose_bounds_and_equalities(std::span<double> x) const {
  clamp(x);
  for (const Dependent& dependent : dependents_)
    x[dependent.variable] = static_cast<double>(dependent.constant + evaluate(dependent.terms, x).sum);
}

// Returns whether any wall was broken.
bool DrawRepair::step_off_walls(std::span<double> x, double overshoot) const {
  bool broken = false;
  for (const Wall& wall : walls_) {
    const auto [lack, margin, inward] = gap(wall, x);
    if (!(lack > 0)) continue;
    const Terms direction = normal(wall);
    broken = broken || !direction.empty();
    // Each variable moves in proportion to its rounding error.
    const auto weight = [&, sign = inward](const Constraint::Term& term) {
      const std::size_t j = term.parameter;
      const bool blocked = x[j] == (sign * term.coefficient > 0 ? upper_[j] : lower_[j]);
      return blocked ? 0 : term.coefficient * coarseness_[j] * coarseness_[j];
    };
    double norm = 0;
    for (const auto& term : direction) norm += term.coefficient * weight(term);
    const double clearance = margin + 2 * epsilon * evaluate(direction, x).magnitude;
    const double step = inward * (overshoot * lack + clearance) / norm;
    if (!std::isfinite(step)) continue;
    for (const auto& term : direction) x[term.parameter] += step * weight(term);
  }
  return broken;
}

// The share of the way to the centre after which every wall holds.
double DrawRepair::share_to_shrink(std::span<const double> x) const {
  double share = 0;
  for (const Wall& wall : walls_) {
    const auto [lack, margin, inward] = gap(wall, x);
    if (!(lack > 0) || normal(wall).empty()) continue;
    const long double gain = inward * (evaluate(form(wall), centre_).sum - evaluate(form(wall), x).sum);
    share = std::max(share, gain > lack + margin ? static_cast<double>((lack + margin) / gain) : 1);
  }
  return share;
}

}  // namespace carom::detail
