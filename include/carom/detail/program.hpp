// Compiled chain code with its types erased: all that the library needs in order to run a model.
#pragma once

#include <functional>
#include <memory>

#include "carom/detail/chain/round.hpp"

namespace carom::detail {

/// A chain is paused after so many steps, to ask whether the round is still wanted.
struct Pacing {
  std::uint32_t steps = 0;
  std::function<bool()> cancelled;
};

/// Advances the chains from `first` to before `end`, which lie in the batch. False if it was cancelled.
using CpuKernel =
    std::function<bool(const Round&, const Batch&, std::uint32_t first, std::uint32_t end, const Pacing&)>;

struct DeviceKernel;

struct Program {
  Shape shape;
  CpuKernel cpu;
  std::shared_ptr<const DeviceKernel> device;  ///< Null if the chain code was not compiled for a GPU.
  std::uint32_t team = 1;  ///< So many chains take the CPU's kernel little longer than one.
};

}  // namespace carom::detail
