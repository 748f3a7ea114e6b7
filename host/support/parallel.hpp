// Independent tasks spread over threads.
#pragma once

#include <cstddef>
#include <functional>

namespace carom::detail {

/// `requested`, or if it is 0, the cores that this process may use, within its CPU quota.
int thread_count(int requested);

/// Calls task(i) for each i < count. If tasks throw, rethrows the exception of the lowest i.
/// Tasks run under the caller's Watch, and each begins with a check-in.
void parallel_for(std::size_t count, int threads, const std::function<void(std::size_t)>& task);

}  // namespace carom::detail
