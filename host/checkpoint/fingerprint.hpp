// What must stay the same for a run to carry on: the problem, and the options that shape or record the paths.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "carom/options.hpp"
#include "carom/problem.hpp"

namespace carom::detail {

/// A part of the problem with its CRC-32, or an option with its value. An option that is not set is left
/// out, so adding an option to carom does not change older fingerprints.
struct Trait {
  std::string name;
  std::string value;

  template <class Archive>
  void transfer(Archive& archive) {
    archive(name, value);
  }
};

using Fingerprint = std::vector<Trait>;

Fingerprint take_fingerprint(const Problem& problem, const Options& options);

/// Of those that `auto` may choose.
Sampler sampler_chosen(const Fingerprint& saved);

/// The first difference, in words that follow "was made with".
std::optional<std::string> difference(const Fingerprint& saved, const Fingerprint& now);

}  // namespace carom::detail
