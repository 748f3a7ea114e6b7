// A back end: something that advances chains whose records are in host memory.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "carom/detail/program.hpp"

namespace carom::detail {

/// Says that the records of the chains from `first` to before `end` are up to date. Any thread may call it.
using Arrival = std::function<void(std::uint32_t first, std::uint32_t end)>;

/// An engine keeps nothing of a chain between rounds.
class Engine {
 public:
  virtual ~Engine() = default;

  /// Reports every chain of the batch to `arrived` once. Returns false, with the records in no usable state,
  /// if `pacing` cancelled the round.
  virtual bool advance(const Round& round, const Batch& batch, const Pacing& pacing,
                       const Arrival& arrived) = 0;

  /// In words, for the user.
  virtual std::string hardware() const = 0;
};

}  // namespace carom::detail
