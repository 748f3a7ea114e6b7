// How each choice is spelled, on the command line and in every output alike.
#pragma once

#include <array>
#include <cstddef>
#include <string_view>

#include "carom/choices.hpp"
#include "support/families.hpp"

namespace carom::detail {

// In the order of each enumeration.
constexpr auto spellings(Device) { return std::array{"auto", "cpu", "cuda"}; }
constexpr auto spellings(Sampler) {
  return std::array{"bps", "zigzag", "local-bps", "harmonic", "auto", "billiard"};
}
constexpr auto spellings(Velocity) { return std::array{"sphere", "gaussian"}; }
constexpr auto spellings(Refresh) { return std::array{"full", "local"}; }
constexpr auto spellings(Boundary) { return std::array{"reflect", "diffuse"}; }
constexpr auto spellings(Gradient) {
  return std::array{"auto", "full", "subsample", "cv", "cv-importance", "cv2"};
}
constexpr auto spellings(EventKind) { return std::array{"start", "bounce", "reflection", "refreshment"}; }
constexpr auto spellings(Family) {
  std::array<const char*, all_families.size()> names = {};
  std::ranges::transform(all_families, names.begin(), &FamilyFacts::name);
  return names;
}

template <class Choice>
constexpr std::string_view spelling(Choice choice) {
  return spellings(choice).at(static_cast<std::size_t>(choice));
}

}  // namespace carom::detail
