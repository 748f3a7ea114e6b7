// From constraints as written to an interior point, a basis and the walls that matter.
#include "geometry/region.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "carom/error.hpp"
#include "geometry/implied_bounds.hpp"
#include "geometry/interior.hpp"
#include "geometry/redundancy.hpp"
#include "geometry/thin.hpp"
#include "options/mention.hpp"
#include "support/limits.hpp"

namespace carom::detail {
namespace {

// A chart that serves only to find redundant walls is not worth more memory than this takes.
constexpr std::size_t most_terms_in_an_optional_chart = 2'000'000;

std::vector<Constraint> needed_walls(const Problem& problem, std::span<const Row> rows,
                                     std::optional<Chart>& chart) {
  // Long rows first: where two walls coincide, the cheaper one stays.
  std::vector<std::pair<std::ptrdiff_t, std::size_t>> order;
  for (std::size_t i = 0; i < rows.size(); ++i)
    if (chart ? !chart->is_constant(i) : !rows[i].terms.empty())
      order.emplace_back(-std::ssize(rows[i].terms), i);
  std::ranges::sort(order);
  std::vector<std::pair<std::size_t, bool>> sides;  // The row, and whether this is its upper limit.
  const std::vector<bool> implied = implied_bounds(rows, problem.names.size());
  for (const auto& [length, i] : order) {
    for (const bool upper : {false, true}) {
      const bool is_implied = length == -1 && implied[2 * rows[i].terms[0].parameter + (upper ? 1 : 0)];
      if (std::isfinite(upper ? rows[i].upper : rows[i].lower) && !is_implied) sides.emplace_back(i, upper);
    }
  }

  // In coordinates that make the set thin, a wall can be implied up to rounding and yet cut off half of it.
  std::vector<bool> redundant(sides.size(), false);
  if (chart && chart->straighten()) {
    std::vector<Terms> normals;
    normals.reserve(sides.size());
    for (const auto& [i, upper] : sides) normals.push_back(chart->normal(i, upper));
    redundant = find_redundant(std::move(normals), chart->dimension());
  }

  std::vector<Constraint> walls(rows.size());
  for (std::size_t k = 0; k < sides.size(); ++k) {
    if (redundant[k]) continue;
    const auto [i, upper] = sides[k];
    Constraint& wall = walls[i];
    wall.terms = rows[i].terms;
    (upper ? wall.upper : wall.lower) = upper ? rows[i].upper : rows[i].lower;
    const std::string& text = problem.constraints[upper ? rows[i].upper_source : rows[i].lower_source].text;
    if (wall.text != text) wall.text += (wall.text.empty() ? "" : ", ") + text;
  }
  std::erase_if(walls, [](const Constraint& wall) { return wall.terms.empty(); });
  return walls;
}

std::vector<Dependent> dependents_of(const Problem& problem, Chart chart) {
  auto [dependents, vague] = std::move(chart).solve_for_variables();
  if (!vague.empty()) refuse_thin_variables(problem, vague);
  return std::move(dependents);
}

void require_room_for_basis(std::size_t variables, std::size_t dimension) {
  const std::size_t most =
      std::min(limits::billiard_dimension, limits::basis_entries / std::max<std::size_t>(variables, 1));
  if (dimension > most)
    throw InputError(
        fmt::format("the feasible set has {} dimensions, and the limit for {} variables is {}; fix some of "
                    "them, or, if there is no equality, use {}",
                    dimension, variables, most, option("sampler", "local-bps")));
}

Eigen::MatrixXd basis_of(std::span<const Dependent> dependents, std::size_t variables) {
  Eigen::MatrixXd basis = Eigen::MatrixXd::Zero(static_cast<Eigen::Index>(variables),
                                                static_cast<Eigen::Index>(variables - dependents.size()));
  std::vector<Eigen::Index> column(variables, 0);
  for (const Dependent& dependent : dependents) column[dependent.variable] = -1;
  for (Eigen::Index j = 0, next = 0; j < basis.rows(); ++j) {
    if (column[j] < 0) continue;
    column[j] = next++;
    basis(j, column[j]) = 1;
  }
  for (const Dependent& dependent : dependents)
    for (const auto& [k, coefficient] : dependent.terms)
      basis(static_cast<Eigen::Index>(dependent.variable), column[k]) = coefficient;
  return basis;
}

}  // namespace

Region find_region(const Problem& problem) {
  check_constraints(problem);
  const std::size_t variables = problem.names.size();
  std::vector<Row> rows = merged_rows(problem.constraints);
  Interior interior = require_interior(problem, rows);
  std::optional<Chart>& chart = interior.chart;
  if (!chart && count_terms(rows) <= most_terms_in_an_optional_chart) chart = chart_at(rows, interior.point);

  Region region;
  region.interior = Eigen::Map<const Eigen::VectorXd>(interior.point.data(), std::ssize(interior.point));
  require_room_for_basis(variables, chart ? chart->dimension() : variables);
  region.walls = needed_walls(problem, rows, chart);
  if (chart && chart->dimension() < variables) region.dependents = dependents_of(problem, *std::move(chart));
  region.basis = basis_of(region.dependents, variables);
  return region;
}

}  // namespace carom::detail
