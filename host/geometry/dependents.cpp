// Keeps a finely known variable from being computed as the difference of coarse ones.
#include "geometry/dependents.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "support/watch.hpp"

namespace carom::detail {
namespace {

constexpr double most_error_growth = 16;

// first + factor * second, for sorted terms.
Terms combined_terms(const Terms& first, double factor, const Terms& second) {
  Terms sum;
  sum.reserve(first.size() + second.size());
  auto next = first.begin();
  for (const auto& [j, coefficient] : second) {
    while (next != first.end() && next->parameter < j) sum.push_back(*next++);
    const double old = next != first.end() && next->parameter == j ? next++->coefficient : 0;
    const double value = old + factor * coefficient;
    if (std::abs(value) > 0x1p-51 * std::abs(old)) sum.push_back({j, value});
  }
  sum.insert(sum.end(), next, first.end());
  return sum;
}

// Removes the variable's term, and returns its coefficient.
double take_term(Terms& terms, std::size_t variable) {
  const auto term = std::ranges::lower_bound(terms, variable, {}, &Constraint::Term::parameter);
  if (term == terms.end() || term->parameter != variable) return 0;
  const double coefficient = term->coefficient;
  terms.erase(term);
  return coefficient;
}

void solve_for(std::size_t variable, Dependent& solved, std::span<Dependent> dependents) {
  const double pivot = take_term(solved.terms, variable);
  solved.terms =
      combined_terms({{std::exchange(solved.variable, variable), 1 / pivot}}, -1 / pivot, solved.terms);
  solved.constant /= -pivot;
  for (Dependent& other : dependents) {
    const double factor = take_term(other.terms, variable);
    if (factor == 0) continue;
    other.terms = combined_terms(other.terms, factor, solved.terms);
    other.constant += factor * solved.constant;
  }
}

}  // namespace

// Each exchange shrinks the product of the free variables' errors, so they come to an end.
void depend_on_the_finest(std::span<Dependent> dependents, std::span<const double> errors) {
  const auto error_of = [&](const Constraint::Term& term) {
    return std::abs(term.coefficient) * errors[term.parameter];
  };
  for (;;) {
    Dependent* worst = nullptr;
    std::size_t coarsest = 0;
    double growth = most_error_growth;
    for (Dependent& dependent : dependents) {
      for (const auto& term : dependent.terms) {
        if (!(errors[dependent.variable] > 0 && error_of(term) > growth * errors[dependent.variable]))
          continue;
        growth = error_of(term) / errors[dependent.variable];
        worst = &dependent;
        coarsest = term.parameter;
      }
    }
    if (worst == nullptr) return;
    solve_for(coarsest, *worst, dependents);
    check_in();
  }
}

}  // namespace carom::detail
