// Points out constraints whose meaning rests on how a factor's levels happened to sort.
#pragma once

#include <set>
#include <span>
#include <string>

#include "carom/problem.hpp"
#include "input/constraints/expression.hpp"

namespace carom::detail::constraints {

std::string order_warning(const std::string& term, std::span<const std::string> levels);

/// For a range in an ordering, if it runs through the levels of such a factor.
void warn_of_sorted_run(const Problem& problem, const Expression& range, std::set<std::string>& warnings);

/// Once for each factor, if one of `rows` would say something else under another baseline.
void warn_of_guessed_baselines(const Problem& problem, std::span<const Constraint> rows,
                               std::set<std::string>& warnings);

}  // namespace carom::detail::constraints
