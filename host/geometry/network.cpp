#include "geometry/network.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "carom/error.hpp"
#include "carom/read.hpp"
#include "geometry/interior.hpp"
#include "geometry/optimum.hpp"
#include "options/mention.hpp"
#include "support/messages.hpp"

namespace carom::detail {
namespace {

constexpr std::size_t most_clashing_quoted = 12;

std::string form_in_words(const Problem& problem, const Terms& form) {
  std::string words;
  for (const auto& [j, coefficient] : form) {
    if (!words.empty()) words += coefficient < 0 ? " - " : " + ";
    if (words.empty() && coefficient < 0) words = "-";
    if (std::abs(coefficient) != 1) words += fmt::format("{}*", std::abs(coefficient));
    words += printable(problem.names.at(j));
  }
  return words;
}

/// With no such constraint, a model can rest.
bool is_demand(const Constraint& constraint) { return constraint.lower > 0 || constraint.upper < 0; }

/// Empty if the others clash even so.
std::string how_much_is_possible(const Problem& problem, std::size_t demand) {
  std::vector<std::size_t> others(problem.constraints.size());
  std::iota(others.begin(), others.end(), 0);
  std::erase(others, demand);
  const Constraint& wanted = problem.constraints[demand];
  const auto extreme = [&](bool greatest) {
    return extreme_value(merged_rows(problem.constraints, others), problem.names.size(), wanted.terms,
                         greatest);
  };
  // A demand has most often asked for too much, and else for too little.
  bool greatest = wanted.lower > 0;
  auto best = extreme(greatest);
  if (best && (greatest ? *best >= wanted.lower : *best <= wanted.upper))
    best = extreme(greatest = !greatest);
  if (!best) return "";
  return fmt::format("The other constraints keep {} at {:.6g} or {}. ", form_in_words(problem, wanted.terms),
                     *best + 0.0, greatest ? "less" : "more");
}

}  // namespace

std::vector<std::size_t> reactions_in_loops(const Problem& problem, std::span<const std::size_t> held) {
  const Network& network = problem.network.value();
  const std::size_t count = problem.names.size();
  std::vector<Constraint> cone;
  cone.reserve(count + problem.constraints.size());
  for (std::size_t j = 0; j < count; ++j) cone.push_back({{{j, 1}}});
  for (const auto shut : {held, std::span(network.exchanges)})
    for (const std::size_t j : shut) cone.at(j).lower = cone.at(j).upper = 0;
  for (const Constraint& constraint : problem.constraints) {
    const auto is_open = [&](double limit) {
      return limit == HUGE_VAL || (constraint.terms.size() == 1 && limit >= network.default_bound);
    };
    cone.push_back({constraint.terms, is_open(-constraint.lower) ? -HUGE_VAL : 0,
                    is_open(constraint.upper) ? HUGE_VAL : 0});
  }
  // Each reaction's row keeps its place.
  std::vector<Row> rows = merged_rows(cone);
  const Interior interior = find_interior(rows, count);
  std::vector<std::size_t> looped;
  for (std::size_t j = 0; j < count && !interior.point.empty(); ++j)
    if (!interior.chart || !interior.chart->is_constant(j)) looped.push_back(j);
  return looped;
}

void refuse_infeasible_model(const Problem& problem, std::span<const std::size_t> conflict) {
  const Network& network = problem.network.value();
  const auto rank = [&](std::size_t i) {
    const auto& [terms, lower, upper, text] = problem.constraints[i];
    const bool is_at_zero = (lower == 0 || std::isinf(lower)) && (upper == 0 || std::isinf(upper));
    const bool is_exchange =
        terms.size() == 1 && std::ranges::binary_search(network.exchanges, terms[0].parameter);
    return i >= network.own_constraints        ? 0
           : is_demand(problem.constraints[i]) ? 1
           : !is_at_zero                       ? 2
           : is_exchange                       ? 3
                                               : 4;
  };
  std::vector<std::size_t> clashing(conflict.begin(), conflict.end());
  std::ranges::sort(clashing, {}, [&](std::size_t i) { return std::pair(rank(i), i); });
  clashing.erase(std::unique(clashing.begin(), clashing.end()), clashing.end());

  // A few shut exchanges may be the cause, but hundreds say nothing.
  std::size_t quoted = clashing.size();
  for (int worst = 3; worst >= 2 && quoted > most_clashing_quoted; --worst)
    quoted = std::ranges::count_if(clashing, [&](std::size_t i) { return rank(i) <= worst; });
  quoted = std::min(quoted, most_clashing_quoted);
  std::string quotes;
  for (const std::size_t i : std::span(clashing).first(quoted))
    quotes += "  " + shortened(printable(problem.constraints[i].text), 200) + "\n";
  if (quoted < clashing.size())
    quotes +=
        fmt::format("  and {} more{}\n", clashing.size() - quoted,
                    rank(clashing[quoted]) >= 3 ? ", which only shut a reaction or give it a direction" : "");
  const auto demand =
      std::ranges::find_if(clashing, [&](std::size_t i) { return is_demand(problem.constraints[i]); });
  throw InputError(
      fmt::format("The feasible set is empty: no steady state satisfies\n{}{}Loosen or remove one of these.",
                  quotes, demand == clashing.end() ? "" : how_much_is_possible(problem, *demand)));
}

}  // namespace carom::detail

namespace carom {

double require_fraction_of_optimum(Problem& problem, double fraction) {
  using namespace detail;
  if (!(fraction >= 0 && fraction <= 1))
    throw InputError(fmt::format("{} must lie between 0 and 1, as 0.9 does", option("fraction_of_optimum")));
  if (!problem.network || problem.network->objective.empty())
    throw InputError(
        fmt::format("{} needs a linear objective, and the model has none. Bound a reaction with {} instead",
                    option("fraction_of_optimum"), option("bound")));
  const Network& network = *problem.network;
  const std::string name = form_in_words(problem, network.objective);
  check_constraints(problem);
  std::vector<Row> rows = merged_rows(problem.constraints);
  const auto best = extreme_value(rows, problem.names.size(), network.objective, network.maximises);
  if (!best) require_interior(problem, rows);  // Which says what is wrong.
  if (!best || std::isinf(*best))
    throw InputError(fmt::format("{} finds no best value of {}. Give the uptake reactions finite bounds",
                                 option("fraction_of_optimum"), name));

  // For a loss, or a cost that is minimised, the same share is given up.
  const double limit = (*best > 0) == network.maximises ? fraction * *best : (2 - fraction) * *best;
  Constraint kept{network.objective};
  (network.maximises ? kept.lower : kept.upper) = limit;
  kept.text = fmt::format("{} {} {:.6g}", name, network.maximises ? ">=" : "<=", limit);
  problem.notes.push_back(fmt::format("The optimum is {:.6g}, so {}", *best, kept.text));
  if (*best == 0)
    problem.warnings.push_back(
        fmt::format("the best value of {} is 0; check the medium and the knock-outs", name));
  problem.constraints.push_back(std::move(kept));
  return *best;
}

}  // namespace carom
