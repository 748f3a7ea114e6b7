// Rounding and grouping of numbers for display.
#include "output/numbers.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace carom::detail::output {

int leading_place(double value) { return static_cast<int>(std::floor(std::log10(std::abs(value)))); }

std::string to_place(double value, int place) {
  if (!std::isfinite(value)) return fmt::format("{}", value);
  const bool too_fine = place < -7;
  if (std::abs(value) <= 0.5 * std::pow(10.0, place)) {
    return fmt::format("{:.{}f}", 0.0, too_fine ? 0 : std::max(-place, 0));  // Never "-0.00".
  }
  const int first = std::max(leading_place(value), place);
  const int more_digits = std::clamp(first - place, 0, 16);
  if ((too_fine && first < -3) || (place > 3 && first >= 7))
    return fmt::format("{:.{}e}", value, more_digits);
  return fmt::format("{:.{}f}", value, std::max(more_digits - first, 0));
}

std::string whole(double value) {
  std::string digits = fmt::format("{:.0f}", value);
  for (std::size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, 1, ',');
  return digits;
}

std::string duration(double seconds) {
  if (seconds < 9.995) return fmt::format("{:.2f} s", seconds);
  const double total = std::round(seconds);
  if (total < 60) return fmt::format("{:.0f} s", total);
  const double minutes = std::floor(total / 60);
  if (minutes < 60) return fmt::format("{:.0f} min {:02.0f} s", minutes, total - 60 * minutes);
  return fmt::format("{} h {:02.0f} min", whole(std::floor(minutes / 60)), std::fmod(minutes, 60));
}

}  // namespace carom::detail::output
