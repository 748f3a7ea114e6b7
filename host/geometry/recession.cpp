// Settles boundedness by the signs of coefficients where it can, and by the dimension of a cone otherwise.
#include "geometry/recession.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

#include "carom/error.hpp"
#include "geometry/cone.hpp"
#include "geometry/interior.hpp"
#include "geometry/thin.hpp"
#include "support/messages.hpp"

namespace carom::detail {
namespace {

// A move is a variable going up (2j) or down (2j + 1); a side is a row's upper (2i) or lower (2i + 1) limit.
// Calls visit(side, move) for each move that takes a row away from a finite limit.
template <class Visit>
void for_each_relief(std::span<const Row> rows, const Visit& visit) {
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (const auto& [j, coefficient] : rows[i].terms) {
      if (std::isfinite(rows[i].upper)) visit(2 * i, 2 * j + (coefficient > 0 ? 1 : 0));
      if (std::isfinite(rows[i].lower)) visit(2 * i + 1, 2 * j + (coefficient > 0 ? 0 : 1));
    }
  }
}

// A variable cannot go on towards a limit if no other variable can go on making room for it.
std::vector<bool> blocked_moves(std::span<const Row> rows, std::size_t variables) {
  std::vector<std::size_t> open_reliefs(2 * rows.size(), 0), starts(2 * variables + 1, 0);
  for_each_relief(rows, [&](std::size_t side, std::size_t move) {
    ++open_reliefs[side];
    ++starts[move];
  });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<std::size_t> relieved(starts.back()), queue;
  for_each_relief(rows, [&](std::size_t side, std::size_t move) { relieved[--starts[move]] = side; });

  std::vector<bool> blocked(2 * variables, false);
  for (std::size_t side = 0; side < open_reliefs.size(); ++side)
    if (open_reliefs[side] == 1) queue.push_back(side);
  while (!queue.empty()) {
    const std::size_t side = queue.back();
    queue.pop_back();
    for (const auto& [j, coefficient] : rows[side / 2].terms) {
      const std::size_t move = 2 * j + ((coefficient > 0) == (side % 2 == 0) ? 0 : 1);
      if (blocked[move] || open_reliefs[side] > (blocked[move ^ 1] ? 0 : 1)) continue;
      blocked[move] = true;
      for (std::size_t k = starts[move]; k < starts[move + 1]; ++k)
        if (--open_reliefs[relieved[k]] <= 1) queue.push_back(relieved[k]);
    }
  }
  return blocked;
}

bool is_in_cone(std::span<const Row> rows, std::span<const double> direction, double allowance) {
  return std::ranges::all_of(rows, [&](const Row& row) {
    const auto [sum, magnitude] = evaluate(row.terms, direction);
    return (std::isinf(row.lower) || sum >= -allowance * magnitude) &&
           (std::isinf(row.upper) || sum <= allowance * magnitude);
  });
}

// One variable alone, or all that are not blocked rising or falling together. Empty if none of these is free.
std::vector<double> plain_direction(std::span<const Row> rows, std::size_t variables) {
  std::vector<double> direction(variables, 0);
  std::vector<bool> resisted(2 * variables, false);
  for_each_relief(rows, [&](std::size_t, std::size_t move) { resisted[move ^ 1] = true; });
  for (std::size_t move = 0; move < resisted.size(); ++move) {
    if (resisted[move]) continue;
    direction[move / 2] = move % 2 == 0 ? 1 : -1;
    return direction;
  }
  const std::vector<bool> blocked = blocked_moves(rows, variables);
  for (const std::size_t down : {0, 1}) {
    for (std::size_t j = 0; j < variables; ++j) direction[j] = blocked[2 * j + down] ? 0 : 1 - 2.0 * down;
    if (std::ranges::any_of(direction, [](double step) { return step != 0; }) &&
        is_in_cone(rows, direction, 0))
      return direction;
  }
  return {};
}

// The simplex method is slow on large dense rows, where products of the matrix and vectors are not.
bool is_dense_and_trivial(std::span<const Row> rows, std::size_t variables) {
  if (rows.size() * variables > 10 * count_terms(rows)) return false;
  Cone cone{Eigen::MatrixXd::Zero(std::ssize(rows), static_cast<Eigen::Index>(variables)), {}};
  for (const Row& row : rows) {
    for (const auto& [j, coefficient] : row.terms)
      cone.normals.row(std::ssize(cone.two_sided))[j] = row.lower == 0 ? coefficient : -coefficient;
    cone.two_sided.push_back(row.is_equality());
  }
  normalise_columns(cone.normals);
  const Gram gram(cone.normals);
  return gram.dependences().empty() && descend(cone, gram).cone_is_trivial;
}

// Empty if the cone is {0}, and nothing if it is too thin to tell.
std::optional<std::vector<double>> any_direction(std::vector<Row> cone, std::size_t variables) {
  if (is_dense_and_trivial(in_units(cone, balanced_units(cone, variables)), variables))
    return std::vector<double>();
  Interior interior = find_interior(cone, variables);
  if (interior.point.empty()) return std::nullopt;
  if (interior.chart && interior.chart->dimension() == 0) return std::vector<double>();
  if (std::ranges::any_of(interior.point, [](double step) { return step != 0; }))
    return std::move(interior.point);

  // With the origin inside it the cone is a subspace, so any free variable can rise.
  std::vector<Dependent> dependents;
  if (interior.chart) dependents = std::move(*interior.chart).solve_for_variables().dependents;
  std::size_t free = 0;
  while (free < dependents.size() && dependents[free].variable == free) ++free;
  std::vector<double> direction(variables, 0);
  direction[free] = 1;
  for (const Dependent& dependent : dependents)
    direction[dependent.variable] = static_cast<double>(evaluate(dependent.terms, direction).sum);
  return direction;
}

}  // namespace

std::vector<Row> recession_cone(std::span<const Row> rows, std::span<const std::size_t> variables) {
  std::vector<Constraint> cone;
  for (const Row& row : rows) {
    Constraint side{{}, std::isfinite(row.lower) ? 0 : row.lower, std::isfinite(row.upper) ? 0 : row.upper};
    for (const auto& [j, coefficient] : row.terms) {
      const auto place = std::ranges::lower_bound(variables, j);
      if (place != variables.end() && *place == j)
        side.terms.push_back({static_cast<std::size_t>(place - variables.begin()), coefficient});
    }
    if (!side.terms.empty() && (side.lower == 0 || side.upper == 0)) cone.push_back(std::move(side));
  }
  return merged_rows(cone);
}

std::vector<std::size_t> possibly_unbounded(std::span<const Row> rows, std::size_t variables) {
  const std::vector<bool> blocked = blocked_moves(rows, variables);
  std::vector<std::size_t> open;
  for (std::size_t j = 0; j < variables; ++j)
    if (!blocked[2 * j] || !blocked[2 * j + 1]) open.push_back(j);
  return open;
}

std::size_t cone_dimension(std::span<const Row> cone, std::size_t variables) {
  std::vector<Row> rows(cone.begin(), cone.end());
  const Interior interior = find_interior(rows, variables);
  return interior.chart ? interior.chart->dimension() : variables;
}

void require_bounded(const Problem& problem, std::span<const Row> rows) {
  const std::vector<std::size_t> open = possibly_unbounded(rows, problem.names.size());
  if (open.empty()) return;
  const std::vector<Row> cone = recession_cone(rows, open);
  std::vector<double> direction = plain_direction(cone, open.size());
  if (direction.empty()) {
    auto found = any_direction(cone, open.size());
    if (!found) refuse_thin_variables(problem, open);
    direction = *std::move(found);
  }
  if (direction.empty()) return;

  std::vector<std::string> rising, falling;
  for (std::size_t k = 0; k < open.size(); ++k)
    if (direction[k] != 0) (direction[k] > 0 ? rising : falling).push_back(problem.names[open[k]]);
  std::string moves = rising.empty() ? "" : listed(rising) + " can rise";
  if (!falling.empty())
    moves += fmt::format("{}{} can fall", moves.empty() ? "" : " while ", listed(falling));
  throw InputError(
      fmt::format("The feasible set is unbounded, so it has no uniform law: {} without limit. Add a "
                  "constraint that stops this.",
                  moves));
}

}  // namespace carom::detail
