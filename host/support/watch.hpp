// How the long loops of set-up report progress and learn of a stop, with nothing passed down to them.
#pragma once

#include <atomic>
#include <functional>
#include <thread>

#include "carom/options.hpp"
#include "support/stopwatch.hpp"

namespace carom::detail {

/// Who follows a run, and may end it: as in Options.
struct Observer {
  std::function<void(const Progress&)> on_progress;
  const std::atomic<bool>* stop = nullptr;

  bool asks_to_stop() const { return stop && *stop; }
};

/// Thrown when `Options::stop` is set during set-up.
struct Stopped {};

/// Throws Stopped if a stop is asked for, and now and then reports progress. Does nothing outside a Watch.
/// It costs about as much as reading the clock, so call it wherever a microsecond or more of work has passed.
void check_in();

/// Checks in, and names the work from here on, as in "finding the centre". `name` must be a literal.
void begin_step(const char* name);

/// While it lives, check-ins on this thread, and in the tasks of its parallel_for calls, obey `observer`.
/// Its `on_progress` is called on this thread only.
class Watch {
 public:
  explicit Watch(Observer observer);
  Watch(const Watch&) = delete;
  Watch& operator=(const Watch&) = delete;
  ~Watch();

  /// The calling thread's, or null.
  static Watch* current();
  /// Puts a new thread under `watch`, which may be null and must outlive the thread.
  static void inherit(Watch* watch);

 private:
  friend void check_in();
  friend void begin_step(const char* name);
  friend void run_watched(const Observer& observer, const std::function<void()>& work);

  void report_if_due();

  Observer observer_;
  Watch* outer_;
  std::thread::id owner_ = std::this_thread::get_id();
  std::atomic<const char*> step_ = "";
  std::atomic<bool> abandoned_ = false;
  Stopwatch clock_;
  const char* reported_step_ = nullptr;
  double reported_at_ = 0;
};

/// Does `work` under a Watch. If progress is wanted, another thread does it while this one reports, so that
/// reports go on through a long call that cannot check in.
void run_watched(const Observer& observer, const std::function<void()>& work);

}  // namespace carom::detail
