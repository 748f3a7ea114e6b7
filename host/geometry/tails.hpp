// How heavy the tails of a linear regression's posterior are.
#pragma once

#include <optional>

#include "carom/problem.hpp"

namespace carom::detail {

/// The tails are those of Student's law with rows - 1 - unbounded degrees of freedom.
struct Tails {
  std::size_t rows = 0;
  std::size_t unbounded = 0;  ///< Dimensions that neither a prior nor the constraints hold.

  bool has_moment(std::size_t order) const { return rows > unbounded + 1 + order; }
};

/// Empty unless the problem is a linear regression that lacks a fourth moment.
std::optional<Tails> heavy_tails(const Problem& problem);

}  // namespace carom::detail
