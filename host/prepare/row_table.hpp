// A regression's rows as the chains read them, with the bounds and the picking chances of a gradient scheme.
#pragma once

#include "engine/table_store.hpp"
#include "prepare/row_blocks.hpp"

namespace carom::detail {

/// `gradient` is not `automatic`. A table for `cv2` also serves `full`.
template <class Real>
RowTable<Real> make_row_table(const Regression& data, Coordinates coordinates, Gradient gradient, int threads,
                              TableStore& store);

}  // namespace carom::detail
