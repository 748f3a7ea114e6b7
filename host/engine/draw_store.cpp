#include "engine/draw_store.hpp"

#include <algorithm>
#include <cmath>

#include "engine/history.hpp"

namespace carom::detail {
namespace {

/// Rounding must not lose a multiple that falls on the end.
double multiples(double end, double spacing) { return std::floor(end / spacing * (1 + 1e-12)); }

}  // namespace

Grid grid_between(double start, double end, double spacing, std::uint64_t taken, std::uint64_t chains) {
  const auto before = static_cast<double>(taken);
  return {(before + 1) * spacing - start, spacing,
          static_cast<std::uint32_t>(std::max(multiples(end, spacing) - before, 0.0)),
          static_cast<std::uint32_t>(chains)};
}

Grid DrawStore::next_grid(double start, double end) {
  for (; multiples(end, spacing) >= 2 * static_cast<double>(least); spacing *= 2) keep_every_second(times);
  return grid_between(start, end, spacing, times.size(), chains);
}

void DrawStore::add(const Grid& grid, const std::vector<double>& samples, int variables) {
  for (std::size_t time = 0; time < grid.count; ++time) {
    std::vector<double>& values = times.emplace_back();
    values.reserve(chains * variables);
    for (std::size_t chain = 0; chain < chains; ++chain) {
      const double* sample = &samples[(chain * grid.count + time) * variables];
      values.insert(values.end(), sample, sample + variables);
    }
  }
}

}  // namespace carom::detail
