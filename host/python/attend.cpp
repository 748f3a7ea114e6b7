#include "python/attend.hpp"

#include <unistd.h>

#include <chrono>
#include <condition_variable>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <mutex>
#include <thread>
#include <utility>

#include "python/gil.hpp"
#include "python/text.hpp"

namespace carom::detail::python {
namespace {

constexpr std::chrono::milliseconds poll_time{50};

std::atomic<int> works_under_way = 0;

/// Work that goes on would crash on what exit() destroys, so the process then ends before that.
class UnderWay {
 public:
  UnderWay() {
    [[maybe_unused]] static const int registered = on_exit(
        [](int status, void* /*unused*/) {
          if (works_under_way == 0) return;
          std::fflush(nullptr);
          _exit(status);
        },
        nullptr);
    ++works_under_way;
  }
  UnderWay(const UnderWay&) = delete;
  UnderWay& operator=(const UnderWay&) = delete;
  ~UnderWay() { --works_under_way; }
};

class SameThread final : public Attention {
 public:
  explicit SameThread(nanobind::handle show) : show_(show) {}

  void show_progress(std::string text) override {
    if (show_) in_python([&] { show_(python_text(text)); });
  }
  void in_python(const std::function<void()>& call) override { gil_.held_for(call); }

 private:
  nanobind::handle show_;
  UnderWay under_way_;
  ReleasedGil gil_;
};

class OtherThread final : public Attention {
 public:
  void show_progress(std::string text) override {
    const std::scoped_lock lock(mutex_);
    progress_ = std::move(text);
  }

  void in_python(const std::function<void()>& call) override {
    std::unique_lock lock(mutex_);
    call_ = &call;
    changed_.notify_all();
    changed_.wait(lock, [this] { return !call_ || stop; });
    if (std::exchange(call_, nullptr)) throw GivenUp{};
  }

  void work_on(Work work) {
    std::exception_ptr failure;
    try {
      const UnderWay under_way;
      std::exchange(work, {})(*this);
    } catch (...) {
      failure = std::current_exception();
    }
    tell([&] {
      failure_ = failure;
      has_ended_ = true;
    });
  }

  /// Waits a little, and makes any call that is asked for. False once the work has ended.
  bool serve(nanobind::handle show) {
    const std::function<void()>* call = nullptr;
    std::string progress;
    {
      const ReleasedGil released;
      std::unique_lock lock(mutex_);
      changed_.wait_for(lock, poll_time, [this] { return has_ended_ || (call_ && !stop); });
      if (has_ended_) return false;
      call = stop ? nullptr : call_;
      progress = progress_;
    }
    enter_python([&] {
      if (PyErr_CheckSignals() != 0) throw nanobind::python_error();
      if (show && !progress.empty()) show(python_text(progress));
      if (call) (*call)();
    });
    if (call) tell([this] { call_ = nullptr; });
    return true;
  }

  void ask_to_stop() {
    tell([this] { stop = true; });
  }

  void rethrow_failure() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  template <class Change>
  void tell(Change change) {
    const std::scoped_lock lock(mutex_);
    change();
    changed_.notify_all();
  }

  std::mutex mutex_;
  std::condition_variable changed_;
  std::string progress_;
  const std::function<void()>* call_ = nullptr;
  std::exception_ptr failure_;
  bool has_ended_ = false;
};

}  // namespace

void attend(Work work, nanobind::handle show, double patience) {
  const auto attention = std::make_shared<OtherThread>();
  std::thread(&OtherThread::work_on, attention, std::move(work)).detach();
  try {
    while (attention->serve(show)) {
    }
  } catch (...) {
    attention->ask_to_stop();
    const auto deadline = std::chrono::steady_clock::now() + std::chrono::duration<double>(patience);
    while (std::chrono::steady_clock::now() < deadline && attention->serve({})) {
    }
    throw;
  }
  attention->rethrow_failure();
}

void attend_here(const Work& work, nanobind::handle show) {
  SameThread attention(show);
  work(attention);
}

}  // namespace carom::detail::python
