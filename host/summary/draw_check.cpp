#include "summary/draw_check.hpp"

#include <algorithm>
#include <cmath>

namespace carom::detail {

bool draws_agree(std::span<const double> draws, const Estimate& estimate, bool long_tails) {
  if (draws.size() < 2 || !estimate.ess) return true;
  // Doubles cannot show a spread that is below the rounding of the mean.
  if (estimate.sd < 1e-15 * std::abs(estimate.mean)) return true;
  const auto count = static_cast<double>(draws.size());
  double mean = 0;
  double square = 0;
  double fourth = 0;
  for (const double draw : draws) {
    const double score = (draw - estimate.mean) / estimate.sd;
    mean += score / count;
    square += score * score / count;
    fourth += score * score * score * score / count;
  }
  const double effective = std::min(count, *estimate.ess);
  if (std::ranges::min(draws) == std::ranges::max(draws)) return false;
  if (!(std::abs(mean) < 0.1 + 7 * std::sqrt(std::max(square, 1.0) / effective))) return false;
  const double square_error = std::sqrt(std::max(fourth - square * square, 2.0) / effective +
                                        std::pow(2 * estimate.sd_mcse / estimate.sd, 2));
  return long_tails || std::abs(square - mean * mean - 1) < 0.2 + 6 * square_error;
}

}  // namespace carom::detail
