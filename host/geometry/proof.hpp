// Proves which inequalities hold with equality on the whole set, or that the set is empty.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "geometry/tableau.hpp"
#include "geometry/walk.hpp"

namespace carom::detail {

/// One member is filled, unless there are no variables.
struct Proof {
  std::vector<Place> places;          ///< Of each quantity, at a point inside every wall, but perhaps barely.
  std::vector<std::size_t> conflict;  ///< Constraints that contradict each other.
  std::vector<std::size_t> doubt;     ///< Constraints on which the precision ran out.
};

/// Solves the equalities of `tableau`, which is fresh from `rows`, and fixes the quantities that the walls
/// pin, in both. The search for a point begins at `start`.
Proof prove_equalities(Tableau& tableau, std::span<Row> rows, std::span<const double> start);

/// Goes on from there to the greatest value of the tableau's last line, which has no limits. It may be
/// infinite. There is none if the proof fails.
std::optional<double> raise_last_line(Tableau& tableau, std::span<Row> rows, std::span<const double> start);

}  // namespace carom::detail
