// A rank's share of the chains, and of its node's cores and GPUs.
#pragma once

#include <vector>

#include "cluster/transport.hpp"
#include "engine/built_in_model.hpp"
#include "engine/ensemble.hpp"
#include "engine/settings.hpp"

namespace carom::detail {

/// Rank r owns the blocks from first_block(r) to before first_block(r + 1). Rank 0 always has block 0.
inline std::size_t first_block(const ChainLayout& layout, int rank, int ranks) {
  return (layout.blocks() * rank + ranks - 1) / ranks;
}

/// `requested` if it is set, else an equal part of the cores that this rank has in common with others.
int threads_of_rank(const Seat& seat, int requested);

/// The node's ranks take its GPUs in turn; if there are more ranks than GPUs, they double up.
std::vector<int> gpus_of_rank(const Seat& seat, const std::vector<int>& node_gpus);

/// How a rank runs its share. The run implements it, since only that knows the back ends.
class RankBackend {
 public:
  virtual ~RankBackend() = default;

  /// Throws InputError if this node lacks the device.
  virtual void require(const Hardware& hardware) const = 0;

  /// `hardware` is the whole node's. The model must outlive the ensemble.
  virtual std::unique_ptr<Ensemble> make_ensemble(const BuiltInModel& built_in, const ChainLayout& layout,
                                                  Hardware hardware, const Seat& seat) const = 0;
};

}  // namespace carom::detail
