// A problem's derived values and predictions, as functions to integrate along the path.
#pragma once

#include <vector>

#include "carom/options.hpp"
#include "carom/problem.hpp"

namespace carom::detail {

/// Throws InputError if they do not fit the problem.
void check_new_rows(const Problem& problem);

std::size_t prediction_count(const Problem& problem);
/// In the order of a Result. It refers to the problem.
PathFunction prediction_at(const Problem& problem, std::size_t place);

std::size_t answer_count(const Problem& problem);

/// The derived values, then the predictions, in the order of a Result. They refer to the problem. Throws
/// InputError if they do not fit it.
std::vector<PathFunction> answers_of(const Problem& problem);

}  // namespace carom::detail
