// Where a posterior lives, once it is known to exist.
#pragma once

#include "geometry/region.hpp"
#include "prepare/energy.hpp"

namespace carom::detail {

/// The constraints' region, within the subspace of a singular covariance. Throws InputError if there is no
/// posterior, unless an earlier run of the same problem has `checked` that.
Region posterior_region(const Problem& problem, const Energy& energy, int threads, bool checked = false);

}  // namespace carom::detail
