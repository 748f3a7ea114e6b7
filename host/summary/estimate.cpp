#include "summary/estimate.hpp"

#include <algorithm>
#include <cmath>

namespace carom::detail {

Estimate estimate(std::string name, const Average& y, double centre, double scale) {
  if (scale == 0 || y.mean_error == 0)
    return {.name = std::move(name),
            .mean = centre + scale * y.mean,
            .q05 = centre,
            .q50 = centre,
            .q95 = centre};
  return {std::move(name),
          centre + scale * y.mean,
          scale * std::sqrt(y.variance),
          scale * y.mean_error,
          scale * y.sd_error,
          y.ess(),
          y.rhat};
}

void set_quantiles(Estimate& estimate, std::span<double> draws) {
  const auto quantile = [&](double share) -> double {
    if (draws.empty()) return NAN;
    const auto place = draws.begin() + std::lround(share * static_cast<double>(draws.size() - 1));
    std::nth_element(draws.begin(), place, draws.end());
    return *place;
  };
  estimate.q05 = quantile(0.05);
  estimate.q50 = quantile(0.5);
  estimate.q95 = quantile(0.95);
}

double tail_index(std::span<double> draws, double median) {
  const auto count = static_cast<std::ptrdiff_t>(std::sqrt(draws.size()));
  for (double& draw : draws) draw = std::abs(draw - median);
  // A value that is nearly always the same has no tail to speak of.
  if (count < 30 || std::ssize(draws) - std::ranges::count(draws, 0.0) < 10 * count) return INFINITY;
  std::ranges::nth_element(draws, draws.begin() + count, std::greater());
  double logarithms = 0;
  for (const double draw : draws.first(count)) logarithms += std::log(draw / draws[count]);
  return static_cast<double>(count) / logarithms;
}

}  // namespace carom::detail
