// Python ends a daemon thread at exit by unwinding it, which no destructor survives. Such a thread waits here
// for the process to end instead, as it does from Python 3.14 on.
#pragma once

#include <cxxabi.h>
#include <nanobind/nanobind.h>
#include <unistd.h>

namespace carom::detail::python {

/// For any call that may wait for the GIL.
template <class Call>
auto enter_python(const Call& call) {
  try {
    return call();
  } catch (abi::__forced_unwind&) {
    while (true) pause();
  }
}

/// Other threads run while it lives.
class ReleasedGil {
 public:
  ReleasedGil() = default;
  ReleasedGil(const ReleasedGil&) = delete;
  ReleasedGil& operator=(const ReleasedGil&) = delete;
  ~ReleasedGil() { take(); }

  /// On the thread that released it.
  template <class Call>
  void held_for(const Call& call) {
    take();
    try {
      enter_python(call);
    } catch (...) {
      state_ = PyEval_SaveThread();
      throw;
    }
    state_ = PyEval_SaveThread();
  }

 private:
  void take() {
    enter_python([this] { PyEval_RestoreThread(state_); });
  }

  PyThreadState* state_ = PyEval_SaveThread();
};

}  // namespace carom::detail::python
