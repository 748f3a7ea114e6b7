#include "support/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>
#include <thread>
#include <vector>

#include "support/cores.hpp"
#include "support/watch.hpp"

namespace carom::detail {

int thread_count(int requested) {
  return requested > 0 ? requested : std::min(allowed_cores(), core_quota());
}

void parallel_for(std::size_t count, int threads, const std::function<void(std::size_t)>& task) {
  std::atomic<std::size_t> next = 0;
  std::mutex mutex;
  std::exception_ptr failure;
  std::size_t failed_task = count;
  const auto work = [&] {
    for (std::size_t i = next++; i < count; i = next++) {
      try {
        check_in();
        task(i);
      } catch (...) {
        next = count;
        const std::scoped_lock lock(mutex);
        if (i < failed_task) {
          failed_task = i;
          failure = std::current_exception();
        }
      }
    }
  };
  {
    std::vector<std::jthread> others;
    const std::size_t workers = std::min<std::size_t>(count, thread_count(threads));
    for (std::size_t i = 1; i < workers; ++i) {
      others.emplace_back([&work, watch = Watch::current()] {
        Watch::inherit(watch);
        work();
      });
    }
    work();
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace carom::detail
