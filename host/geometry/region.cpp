// From constraints as written to an interior point, a basis and the walls that matter.
#include "geometry/region.hpp"

#include <algorithm>
#include <cmath>

#include "geometry/contradiction.hpp"
#include "geometry/equalities.hpp"
#include "geometry/interior.hpp"
#include "geometry/linear_program.hpp"
#include "geometry/redundancy.hpp"

namespace carom::detail {
namespace {

// Puts `point` on the equalities as exactly as the walls allow.
void settle(std::span<const Row> rows, const Elimination& elimination, std::vector<double>& point) {
  if (auto exact = elimination.complete(point); strictly_inside(rows, exact, flatness / 16)) {
    point = std::move(exact);
    return;
  }
  for (std::size_t j = 0; j < point.size(); ++j)
    if (elimination.terms[j].empty()) point[j] = elimination.constant[j];
}

// `scaled` are the `rows` in the units of `point` and `elimination`.
std::vector<Constraint> needed_walls(const Problem& problem, std::span<const Row> rows,
                                     std::span<const Row> scaled, const Elimination& elimination,
                                     std::span<const double> point) {
  // Long rows first: where two walls coincide, the cheaper one stays.
  std::vector<std::pair<std::ptrdiff_t, std::size_t>> order;
  for (std::size_t i = 0; i < rows.size(); ++i)
    if (!scaled[i].is_equality()) order.emplace_back(-std::ssize(rows[i].terms), i);
  std::ranges::sort(order);

  std::vector<Terms> normals;
  std::vector<std::pair<std::size_t, bool>> sides;  // The row, and whether this is its upper limit.
  for (const auto& [length, i] : order) {
    const Terms reduced = elimination.reduce(scaled[i].terms);
    const long double value = evaluate(scaled[i].terms, point).sum;
    for (const bool upper : {false, true}) {
      const auto distance = static_cast<double>((upper ? scaled[i].upper : scaled[i].lower) - value);
      if (reduced.empty() || !std::isfinite(distance)) continue;
      for (auto& term : normals.emplace_back(reduced)) term.coefficient /= distance;
      sides.emplace_back(i, upper);
    }
  }
  const std::vector<bool> redundant = find_redundant(std::move(normals), elimination.free.size());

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

}  // namespace

Region find_region(const Problem& problem) {
  check_constraints(problem);
  const std::size_t variables = problem.names.size();
  const std::vector<Row> rows = merged_rows(problem.constraints);
  const std::vector<double> units = balanced_units(rows, variables);
  std::vector<Row> scaled = in_units(rows, units);

  Interior interior = find_interior(scaled, variables);
  if (!interior.exists()) refuse_empty_set(problem, interior.conflict);
  pull_towards_origin(scaled, units, interior.point);
  const Elimination elimination = eliminate(scaled, variables);
  settle(scaled, elimination, interior.point);

  Region region;
  region.walls = needed_walls(problem, rows, scaled, elimination, interior.point);
  region.interior.resize(std::ssize(units));
  region.basis.setZero(std::ssize(units), std::ssize(elimination.free));
  for (Eigen::Index j = 0; j < region.interior.size(); ++j) {
    region.interior[j] = interior.point[j] * units[j];
    for (const auto& [k, coefficient] : elimination.terms[j])
      region.basis(j, static_cast<Eigen::Index>(k)) = coefficient * units[j] / units[elimination.free[k]];
    if (std::ranges::binary_search(elimination.free, j)) continue;
    Dependent& dependent =
        region.dependents.emplace_back(Dependent{std::size_t(j), elimination.constant[j] * units[j]});
    for (const auto& term : elimination.terms[j])
      dependent.terms.push_back(
          {elimination.free[term.parameter], region.basis(j, Eigen::Index(term.parameter))});
  }
  return region;
}

}  // namespace carom::detail
