// A regression's design matrix, whether it is owned or lent.
#pragma once

#include <algorithm>

#include "carom/problem.hpp"

namespace carom::detail {

inline std::size_t column_count(const Regression& data) {
  return data.columns.size() + data.lent_columns.size();
}

inline ColumnView column_of(const Regression& data, std::size_t j) {
  if (j >= data.columns.size()) return data.lent_columns[j - data.columns.size()];
  return {data.columns[j].data(), data.columns[j].size()};
}

/// Of the rows first, first + step and so on.
inline void copy_rows(ColumnView column, std::size_t first, std::size_t step, std::size_t count, double* to) {
  if (step == 1 && column.stride == 1) {
    std::copy_n(column.values + first, count, to);
  } else {
    for (std::size_t k = 0; k < count; ++k) to[k] = column[first + k * step];
  }
}

}  // namespace carom::detail
