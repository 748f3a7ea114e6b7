// Compares each wall's slack with the rounding of its terms.
#include "geometry/thin.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "carom/error.hpp"
#include "support/messages.hpp"

namespace carom::detail {
namespace {

// As a share of the spread of a wall's terms. A float's rounding is then 1/500 of the slack too.
constexpr double least_relative_slack_for_floats = 0x1p-15;

[[noreturn]] void refuse_thin_between(std::vector<std::string> texts) {
  std::set<std::string> seen;
  std::erase_if(texts, [&](const std::string& text) { return !seen.insert(text).second; });
  throw InputError(fmt::format(
      "The feasible set is too thin for double precision: the room left by {} is lost in rounding. If an "
      "equality is meant, write it with ==. If not, make the narrow difference a variable of its own, or "
      "loosen a constraint.",
      listed(texts)));
}

}  // namespace

void refuse_thin_set(const Problem& problem, std::span<const std::size_t> constraints) {
  std::vector<std::string> texts;
  for (const std::size_t i : std::set(constraints.begin(), constraints.end())) {
    const std::string& text = problem.constraints[i].text;
    texts.push_back(text.empty() ? fmt::format("constraint {}", i + 1) : text);
  }
  refuse_thin_between(std::move(texts));
}

void refuse_thin_variables(const Problem& problem, std::span<const std::size_t> variables) {
  const auto is_named = [&](const auto& term) {
    return std::ranges::binary_search(variables, term.parameter);
  };
  std::vector<std::size_t> constraints;
  for (std::size_t i = 0; i < problem.constraints.size(); ++i)
    if (std::ranges::any_of(problem.constraints[i].terms, is_named)) constraints.push_back(i);
  refuse_thin_set(problem, constraints);
}

int bits_to_resolve(const Region& region, const Eigen::VectorXd& centre, const Eigen::MatrixXd& basis) {
  const Eigen::VectorXd scale = basis.rowwise().stableNorm();
  const auto value_at = [](const Constraint& wall, const Eigen::VectorXd& x) {
    return evaluate(wall.terms, {x.data(), static_cast<std::size_t>(x.size())});
  };
  std::vector<std::string> lost;
  int bits = 32;
  for (const Constraint& wall : region.walls) {
    const auto [sum, magnitude] = value_at(wall, centre);
    const double spread = value_at(wall, scale).magnitude;
    // Data may press the posterior against a wall, which does not make the region thin.
    long double slack = 0;
    for (const long double value : {sum, value_at(wall, region.interior).sum})
      slack = std::max(slack, std::min(value - wall.lower, wall.upper - value));
    if (!(slack > least_relative_slack * std::max(magnitude, spread))) lost.push_back(wall.text);
    if (slack < least_relative_slack_for_floats * spread) bits = 64;
  }
  if (!lost.empty()) refuse_thin_between(std::move(lost));
  return bits;
}

}  // namespace carom::detail
