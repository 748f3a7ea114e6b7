// A point inside a set of rows, or the proof that there is none.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "geometry/chart.hpp"
#include "geometry/rows.hpp"

namespace carom::detail {

struct Interior {
  std::vector<double> point;          ///< On the equalities and inside the other rows, but perhaps barely.
  std::vector<std::size_t> conflict;  ///< If the set is empty, the constraints that the proof used.
  std::vector<std::size_t> doubt;     ///< If the set is too thin to tell, the constraints that make it so.
  std::optional<Chart> chart;         ///< At the point. A set that plainly has no equality may come without.
  bool is_guessed = false;            ///< Whether the point is probably well inside.

  bool exists() const { return conflict.empty(); }
};

/// The constraints of a row that no point satisfies, if there is one.
std::vector<std::size_t> plain_conflict(std::span<const Row> rows);

/// Turns the rows that are proven to hold with equality on the whole set into equalities.
Interior find_interior(std::vector<Row>& rows, std::size_t variables);

/// The same for a problem's merged rows, with a point that is clear of every wall's rounding.
/// Throws InputError if the set is empty or too thin.
Interior require_interior(const Problem& problem, std::vector<Row>& rows);

/// The chart at a point that is strictly inside rows with no equality.
std::optional<Chart> chart_at(std::span<Row> rows, std::span<const double> point);

}  // namespace carom::detail
