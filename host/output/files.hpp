// What the command line's help says of the outputs' defaults.
#pragma once

#include <cstddef>

namespace carom::detail::output {

inline constexpr std::size_t usual_draws = 16'000;
inline constexpr std::size_t usual_events = 10'000;

}  // namespace carom::detail::output
