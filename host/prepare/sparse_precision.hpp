// A normal law's precision as a list of entries, with no dense matrix unless a covariance was given.
#pragma once

#include <vector>

#include "carom/problem.hpp"

namespace carom::detail {

/// The non-zero entries on and below the diagonal. Throws InputError if the density has no finite integral.
std::vector<Gaussian::Entry> sparse_precision(const Problem& problem);

}  // namespace carom::detail
