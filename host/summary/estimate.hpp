// One row of the table.
#pragma once

#include <span>

#include "carom/result.hpp"
#include "summary/averages.hpp"

namespace carom::detail {

/// Of centre + scale * y.
Estimate estimate(std::string name, const Average& y, double centre, double scale);

/// Reorders the draws. With none, the quantiles are not numbers.
void set_quantiles(Estimate& estimate, std::span<double> draws);

/// Hill's estimate of the power by which the chance of lying far from the median falls. It spoils the draws.
double tail_index(std::span<double> draws, double median);

}  // namespace carom::detail
