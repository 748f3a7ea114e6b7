// Matches the labels of a matrix's rows and columns, and of a mean.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "input/matrix/matrix.hpp"

namespace carom::detail {

/// Whether the two hold the same labels, in any order.
bool are_same_labels(const Labels& a, const Labels& b);

/// The names of a square matrix's variables, if it has any. Throws if its rows and columns disagree.
Labels matrix_labels(const ListedMatrix& matrix, const std::string& source, Problem& problem);

/// For each entry of the mean, the variable that it belongs to. Throws if the labels cannot be matched.
std::vector<std::size_t> match_mean(const ListedMatrix& mean, const std::string& source,
                                    const ListedMatrix& matrix, const Labels& labels, Problem& problem);

}  // namespace carom::detail
