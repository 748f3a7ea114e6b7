// Reads the feasible set of a linear program in fixed or free MPS.
#pragma once

#include "carom/problem.hpp"
#include "input/text.hpp"

namespace carom::detail {

/// Whether the file has the section ROWS, and has it before any line that begins an .ine polytope.
bool is_mps(const Text& file);

/// A problem that has variables keeps them: columns are matched by name, or else in order.
void add_mps(Problem& problem, const Text& file);

}  // namespace carom::detail
