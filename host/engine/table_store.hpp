// Owns the arrays that a model points to.
#pragma once

#include <algorithm>
#include <cstddef>
#include <map>
#include <memory>
#include <vector>

#include "carom/detail/target/tables.hpp"

namespace carom::detail {

class TableStore {
 public:
  /// Zeros, aligned to 64 bytes. More zeros follow, so that a vector may be loaded from any entry.
  template <class T>
  T* allocate(std::size_t count) {
    return static_cast<T*>(allocate_bytes(count * sizeof(T) + tail_bytes));
  }

  template <class T, class Range>
  const T* copy(const Range& values) {
    T* table = allocate<T>(values.size());
    std::transform(values.begin(), values.end(), table,
                   [](const auto& value) { return static_cast<T>(value); });
    return table;
  }

  /// `entry(i, j)` gives the values.
  template <class Real, class Entry>
  Matrix<Real> matrix(int rows, int columns, Entry entry) {
    Real* values = allocate<Real>(static_cast<std::size_t>(padded(rows)) * columns);
    for (int j = 0; j < columns; ++j)
      for (int i = 0; i < rows; ++i)
        values[static_cast<std::size_t>(j) * padded(rows) + i] = static_cast<Real>(entry(i, j));
    return {values, rows, columns};
  }

  /// Exactly so many zero bytes.
  void* allocate_bytes(std::size_t bytes);

  /// The size of the table that starts at `table`, with the zeros after it.
  std::size_t bytes(const void* table) const { return tables_.at(table).bytes; }

 private:
  static constexpr std::size_t tail_bytes = vector_padding * sizeof(double);

  struct Table {
    std::shared_ptr<void> memory;
    std::size_t bytes = 0;
  };
  std::map<const void*, Table> tables_;
};

}  // namespace carom::detail
