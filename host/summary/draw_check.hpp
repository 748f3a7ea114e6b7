// Draws and integrals come from one path by separate ways, so each can check the other.
#pragma once

#include <span>

#include "carom/result.hpp"

namespace carom::detail {

/// Whether one variable's draws have the mean and the sd of its estimate, within very wide errors. With
/// `long_tails`, the sd may come from places too rare for any draw, and the draws need only vary.
bool draws_agree(std::span<const double> draws, const Estimate& estimate, bool long_tails);

}  // namespace carom::detail
