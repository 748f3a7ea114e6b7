#include "support/watch.hpp"

#include <future>
#include <utility>

namespace carom::detail {
namespace {

constexpr double seconds_between_reports = 0.1;

thread_local Watch* thread_watch = nullptr;

}  // namespace

Watch::Watch(Observer observer) : observer_(std::move(observer)), outer_(std::exchange(thread_watch, this)) {}

Watch::~Watch() { thread_watch = outer_; }

Watch* Watch::current() { return thread_watch; }

void Watch::inherit(Watch* watch) { thread_watch = watch; }

void Watch::report_if_due() {
  if (!observer_.on_progress || std::this_thread::get_id() != owner_) return;
  const double seconds = clock_.seconds();
  // A new step is reported at once, since it may begin with a long call that cannot check in.
  if (step_ == reported_step_ && seconds - reported_at_ < seconds_between_reports) return;
  reported_step_ = step_;
  reported_at_ = seconds;
  observer_.on_progress({.seconds = seconds, .step = reported_step_});
}

void check_in() {
  Watch* const watch = thread_watch;
  if (!watch) return;
  watch->report_if_due();
  if (watch->abandoned_ || watch->observer_.asks_to_stop()) throw Stopped{};
}

void begin_step(const char* name) {
  if (thread_watch) thread_watch->step_ = name;
  check_in();
}

void run_watched(const Observer& observer, const std::function<void()>& work) {
  Watch watch(observer);
  if (!observer.on_progress) return work();
  // The default policy falls back on this thread if no other can be started.
  std::future<void> done = std::async([&] {
    Watch::inherit(&watch);
    work();
  });
  try {
    while (done.wait_for(std::chrono::duration<double>(seconds_between_reports)) ==
           std::future_status::timeout)
      watch.report_if_due();
  } catch (...) {
    watch.abandoned_ = true;  // The future waits for the work, which ends at its next check-in.
    throw;
  }
  done.get();
}

}  // namespace carom::detail
