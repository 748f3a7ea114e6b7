// Clp's opinion of a set with many slanted walls. It proves nothing, but it saves the proof most of its work.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "geometry/rows.hpp"

namespace carom::detail {

struct Guess {
  std::vector<double> point;          ///< Probably inside the set and near the origin, or else near the set.
  std::vector<std::size_t> conflict;  ///< The rows that probably contradict each other, if any do.
};

Guess guess_interior(std::span<const Row> rows, std::size_t variables);

}  // namespace carom::detail
