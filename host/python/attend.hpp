// Long work beside Python: other threads run meanwhile, and Ctrl-C ends the wait.
#pragma once

#include <nanobind/nanobind.h>

#include <atomic>
#include <functional>
#include <string>

namespace carom::detail::python {

/// Thrown into work that nobody waits for any more.
struct GivenUp {};

/// What the work has of the thread that waits for it.
class Attention {
 public:
  std::atomic<bool> stop = false;

  virtual ~Attention() = default;
  virtual void show_progress(std::string text) = 0;
  /// Has that thread make the call, with the GIL. If it raises, so does this.
  virtual void in_python(const std::function<void()>& call) = 0;
};

using Work = std::function<void(Attention&)>;

/// Does `work` on another thread, and now and then passes its progress to `show`. If Python raises meanwhile,
/// the work has `patience` seconds to stop, and is then left to end alone. So it must own all that it uses,
/// and touch Python's objects only through `in_python`.
void attend(Work work, nanobind::handle show = {}, double patience = 1);

/// On this thread, for work that calls Python so often that it needs no other way to learn of Ctrl-C.
void attend_here(const Work& work, nanobind::handle show = {});

}  // namespace carom::detail::python
