// The life of every rank but rank 0: it advances its own chains on request.
#pragma once

#include <atomic>

#include "cluster/share.hpp"

namespace carom::detail {

/// Returns when rank 0 ends the job. A failure goes to rank 0, which reports it; only one that leaves the
/// ranks out of step is thrown. `stop` is this process's own stop request.
void serve_rank_zero(Transport& transport, const RankBackend& backend, const std::atomic<bool>& stop);

}  // namespace carom::detail
