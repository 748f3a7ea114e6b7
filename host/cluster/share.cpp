#include "cluster/share.hpp"

#include <algorithm>
#include <numeric>

#include "cuda.hpp"
#include "run/backend.hpp"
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

std::unique_ptr<Ensemble> make_rank_ensemble(const BuiltInModel& built_in, const ChainLayout& layout,
                                             Options options, const Seat& seat) {
  options.threads = threads_of_rank(seat, options.threads);
  if (options.device == Device::cuda && seat.node_ranks > 1) {
    if (options.gpus.empty()) {
      options.gpus.resize(visible_gpus().names.size());
      std::iota(options.gpus.begin(), options.gpus.end(), 0);
    }
    options.gpus = gpus_of_rank(seat, options.gpus);
  }
  const Program program = built_in_program(built_in);
  return make_local_ensemble(make_engine(program, options.device, options), program.shape, layout,
                             first_block(layout, seat.rank, seat.ranks),
                             first_block(layout, seat.rank + 1, seat.ranks));
}

}  // namespace carom::detail
