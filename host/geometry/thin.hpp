// Sets that are too thin for the arithmetic.
#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <span>

#include "geometry/region.hpp"

namespace carom::detail {

/// A wall needs this share of the size of its terms as slack. Rounding then moves it by 1/500 of that slack.
inline constexpr double least_relative_slack = 0x1p-44;

/// Throws InputError, naming the constraints.
[[noreturn]] void refuse_thin_set(const Problem& problem, std::span<const std::size_t> constraints);

/// The same for the constraints on some sorted variables.
[[noreturn]] void refuse_thin_variables(const Problem& problem, std::span<const std::size_t> variables);

/// The bits, 32 or 64, that a draw needs to show where it lies between the walls. Throws InputError if the
/// region is too thin for either where the posterior lies, which is about centre + basis * N(0, I).
int bits_to_resolve(const Region& region, const Eigen::VectorXd& centre, const Eigen::MatrixXd& basis);

}  // namespace carom::detail
