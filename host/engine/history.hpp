// The block sums that a run keeps for its error bars.
#pragma once

#include <utility>
#include <vector>

namespace carom::detail {

/// The block sums of one stretch of sampling, at the times that its replicates need.
struct History {
  double time = 0;  ///< Of the last snapshot.
  /// With many chains, the latest block sums. With few, those at the end of each batch.
  std::vector<std::vector<double>> snapshots;

  template <class Archive>
  void transfer(Archive& archive) {
    archive(time, snapshots);
  }
};

/// Of entries at the times t, 2 t, 3 t and so on, keeps those at the multiples of 2 t.
inline void keep_every_second(std::vector<std::vector<double>>& entries) {
  for (std::size_t k = 0; k < entries.size() / 2; ++k) entries[k] = std::move(entries[2 * k + 1]);
  entries.resize(entries.size() / 2);
}

}  // namespace carom::detail
