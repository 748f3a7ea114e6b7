// The extremes of a linear form on a set of rows, to the last digit.
#pragma once

#include <optional>
#include <vector>

#include "geometry/rows.hpp"

namespace carom::detail {

/// The greatest or the least value, which may be infinite. None if the set is empty, or too thin to tell.
std::optional<double> extreme_value(std::vector<Row> rows, std::size_t variables, const Terms& form,
                                    bool greatest);

}  // namespace carom::detail
