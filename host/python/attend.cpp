#include "python/attend.hpp"

#include <unistd.h>

#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <future>
#include <memory>
#include <thread>
#include <utility>
#include <vector>

#include "python/text.hpp"

namespace carom::detail::python {
namespace {

bool is_done_within(const std::future<void>& done, double seconds) {
  const nanobind::gil_scoped_release release;
  return done.wait_for(std::chrono::duration<double>(seconds)) == std::future_status::ready;
}

/// Work that goes on would crash on what exit() destroys, so the process then ends before that.
void abandon(std::future<void> done) {
  static auto* const abandoned = new std::vector<std::future<void>>;
  if (abandoned->empty())
    on_exit(
        [](int status, void* /*unused*/) {
          for (const std::future<void>& work : *abandoned) {
            if (work.wait_for(std::chrono::seconds(0)) == std::future_status::ready) continue;
            std::fflush(nullptr);
            _exit(status);
          }
        },
        nullptr);
  abandoned->push_back(std::move(done));
}

}  // namespace

void Attention::set_progress(std::string text) {
  const std::scoped_lock lock(mutex_);
  progress_ = std::move(text);
}

std::string Attention::progress() {
  const std::scoped_lock lock(mutex_);
  return progress_;
}

void attend(std::function<void(Attention&)> work, nanobind::handle show, double patience) {
  const auto attention = std::make_shared<Attention>();
  std::packaged_task<void()> task(
      [attention, owned = std::move(work)]() mutable { std::exchange(owned, {})(*attention); });
  std::future<void> done = task.get_future();
  std::thread(std::move(task)).detach();
  try {
    while (!is_done_within(done, 0.05)) {
      if (PyErr_CheckSignals() != 0) throw nanobind::python_error();
      if (const std::string text = attention->progress(); show && !text.empty()) show(python_text(text));
    }
  } catch (...) {
    attention->stop = true;
    bool has_ended = false;
    for (double waited = 0; !has_ended && waited < patience && PyErr_CheckSignals() == 0; waited += 0.05)
      has_ended = is_done_within(done, 0.05);
    PyErr_Clear();
    if (!has_ended) abandon(std::move(done));
    throw;
  }
  done.get();
}

}  // namespace carom::detail::python
