// Tries the quick searches first. A point strictly inside every row is its own proof; all else needs a
// tableau.
#include "geometry/interior.hpp"

#include <algorithm>
#include <cmath>

#include "geometry/contradiction.hpp"
#include "geometry/guess.hpp"
#include "geometry/network.hpp"
#include "geometry/order.hpp"
#include "geometry/thin.hpp"

namespace carom::detail {
namespace {

constexpr std::ptrdiff_t most_slanted_walls_without_a_guess = 40;

// If a conflict is to be quoted: the first constraint that is worth it, bounds aside.
using Quoted = std::optional<std::size_t>;

Interior prove_from(std::span<Row> rows, std::span<const double> start, Quoted quoted) {
  Tableau tableau(rows, start.size(), quoted);
  Proof proof = prove_equalities(tableau, rows, start);
  Interior interior{{}, std::move(proof.conflict), std::move(proof.doubt)};
  if (interior.exists() && interior.doubt.empty())
    interior.point = interior.chart.emplace(std::move(tableau), std::move(proof.places), rows.size()).point();
  return interior;
}

// A proof of emptiness is repeated with its equalities kept in sight, if the conflict is to be `quoted`.
Interior prove(std::vector<Row>& rows, std::span<const double> start, Quoted quoted) {
  std::vector<Row> written = quoted ? rows : std::vector<Row>();
  Interior interior = prove_from(rows, start, {});
  if (interior.exists() || !quoted) return interior;
  Interior explained = prove_from(written, start, quoted);
  return explained.exists() ? std::move(interior) : std::move(explained);
}

Interior search_interior(std::vector<Row>& rows, std::size_t variables, Quoted quoted) {
  if (auto conflict = plain_conflict(rows); !conflict.empty()) return {{}, std::move(conflict)};
  const bool has_equality = std::ranges::any_of(rows, &Row::is_equality);
  if (!has_equality) {
    OrderVerdict verdict = solve_order(rows, variables);
    if (!verdict.point.empty() || !verdict.conflict.empty())
      return {std::move(verdict.point), std::move(verdict.conflict)};
  }
  const auto is_slanted_wall = [](const Row& row) { return row.terms.size() > 1 && !row.is_equality(); };
  if (std::ranges::count_if(rows, is_slanted_wall) <= most_slanted_walls_without_a_guess)
    return prove(rows, std::vector<double>(variables, 0), quoted);

  Guess guess = guess_interior(rows, variables);
  if (!has_equality && strictly_inside(rows, guess.point, least_relative_slack))
    return {std::move(guess.point)};
  if (!guess.conflict.empty()) {
    std::vector<Row> suspects;
    suspects.reserve(guess.conflict.size());
    for (const std::size_t i : guess.conflict) suspects.push_back(rows[i]);
    if (Interior part = prove(suspects, guess.point, quoted); !part.exists()) return part;
  }
  Interior interior = prove(rows, guess.point, quoted);
  interior.is_guessed = guess.conflict.empty();
  return interior;
}

// The constraints whose slack at the point is lost in the rounding of their terms.
std::vector<std::size_t> lost_walls(std::span<const Row> rows, const Interior& interior) {
  std::vector<std::size_t> sources;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (interior.chart->is_constant(i)) continue;
    const auto [sum, magnitude] = evaluate(rows[i].terms, interior.point);
    if (!(sum - rows[i].lower > least_relative_slack * magnitude)) sources.push_back(rows[i].lower_source);
    if (!(rows[i].upper - sum > least_relative_slack * magnitude)) sources.push_back(rows[i].upper_source);
  }
  return sources;
}

// A uniform law fills its set. Any other probably lies near the origin, where it is safer to start.
double first_reach(const Problem& problem, std::span<const Row> rows) {
  double reach = 1;
  if (!std::holds_alternative<Uniform>(problem.model)) return reach;
  for (const Row& row : rows)
    for (const double limit : {row.lower, row.upper})
      if (std::isfinite(limit)) reach = std::max(reach, std::abs(limit));
  return std::min(reach, 1e100);
}

}  // namespace

std::vector<std::size_t> plain_conflict(std::span<const Row> rows) {
  for (const Row& row : rows) {
    if (row.lower == HUGE_VAL || (row.terms.empty() && row.lower > 0)) return {row.lower_source};
    if (row.upper == -HUGE_VAL || (row.terms.empty() && row.upper < 0)) return {row.upper_source};
    if (row.lower > row.upper) return {row.lower_source, row.upper_source};
  }
  return {};
}

Interior find_interior(std::vector<Row>& rows, std::size_t variables) {
  return search_interior(rows, variables, {});
}

Interior require_interior(const Problem& problem, std::vector<Row>& rows) {
  Interior interior =
      search_interior(rows, problem.names.size(), problem.network ? problem.network->own_constraints : 0);
  if (!interior.exists() && problem.network) refuse_infeasible_model(problem, interior.conflict);
  if (!interior.exists()) refuse_empty_set(problem, interior.conflict);
  if (!interior.doubt.empty()) refuse_thin_set(problem, interior.doubt);
  if (!interior.chart || (interior.is_guessed && lost_walls(rows, interior).empty())) return interior;
  // A cone may have room only far from the origin.
  for (const double widening : {1.0, 1e4, 1e8, 1e16}) {
    interior.chart->centre(widening * first_reach(problem, rows));
    interior.point = interior.chart->point();
    std::vector<std::size_t> lost = lost_walls(rows, interior);
    if (lost.empty()) return interior;
    if (widening == 1) interior.doubt = std::move(lost);
  }
  refuse_thin_set(problem, interior.doubt);
}

std::optional<Chart> chart_at(std::span<Row> rows, std::span<const double> point) {
  return prove_from(rows, point, {}).chart;
}

}  // namespace carom::detail
