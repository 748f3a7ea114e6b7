// Long work beside Python: other threads run meanwhile, and Ctrl-C ends the wait.
#pragma once

#include <nanobind/nanobind.h>

#include <atomic>
#include <functional>
#include <mutex>
#include <string>

namespace carom::detail::python {

/// What the work and the thread that waits for it share.
class Attention {
 public:
  std::atomic<bool> stop = false;

  void set_progress(std::string text);
  std::string progress();

 private:
  std::mutex mutex_;
  std::string progress_;
};

/// Does `work` on another thread, and now and then passes its progress to `show`. If Python raises meanwhile,
/// the work has `patience` seconds to stop, and is then left to end alone. So it must own all that it uses,
/// and touch no Python object.
void attend(std::function<void(Attention&)> work, nanobind::handle show = {}, double patience = 1);

}  // namespace carom::detail::python
