#include "cluster/share.hpp"

#include <algorithm>

#include "support/cores.hpp"

namespace carom::detail {

int threads_of_rank(const Seat& seat, int requested) {
  if (requested > 0) return requested;
  // Ranks that are bound to cores of their own still share their container's quota.
  return std::max(1, std::min(allowed_cores() / seat.core_sharers, core_quota() / seat.node_ranks));
}

std::vector<int> gpus_of_rank(const Seat& seat, const std::vector<int>& node_gpus) {
  std::vector<int> own;
  if (node_gpus.empty()) return own;
  for (std::size_t k = seat.node_rank % node_gpus.size(); k < node_gpus.size(); k += seat.node_ranks)
    own.push_back(node_gpus[k]);
  return own;
}

}  // namespace carom::detail
