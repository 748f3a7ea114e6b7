// Warnings about constraints that the data fight.
#pragma once

#include <string>
#include <vector>

#include "prepare/frame.hpp"

namespace carom::detail {

/// Names the constraints that the unconstrained estimate, by one Newton step, breaks by over three standard
/// errors.
std::vector<std::string> contested_constraints(const std::vector<Constraint>& constraints,
                                               const Frame& frame);

}  // namespace carom::detail
