// Coordinate descent on the walls' logarithmic barrier, in coordinates that follow the nearest walls.
#include <algorithm>
#include <cmath>

#include "geometry/chart.hpp"
#include "support/watch.hpp"

namespace carom::detail {
namespace {

constexpr int most_centring_sweeps = 400;

}  // namespace

// Of the barrier, plus half the square of each variable over its reach.
double Chart::slope(std::span<const Move> moves, double step) const {
  double sum = 0;
  for (const auto& [q, speed] : moves) {
    const double shift = step * speed;
    const double above = places_[q].above_lower + shift, below = places_[q].below_upper - shift;
    if (!(above > 0 && below > 0)) return std::copysign(HUGE_VAL, step);
    sum += speed / below - speed / above;
    if (q < reaches_.size()) sum += speed / reaches_[q] * ((places_[q].value + shift) / reaches_[q]);
  }
  return sum;
}

// Goes at least half way to the minimum along the moves. Returns about how far the barrier fell.
double Chart::descend(std::span<const Move> moves) {
  double pace = 0;
  for (const auto& [q, speed] : moves) pace = std::max(pace, std::abs(speed) / scale(q));
  const double first = slope(moves, 0);
  double step = std::copysign(0.125 / pace, -first);
  const auto descends = [&](double to) { return std::isfinite(to) && slope(moves, to) / first > 0; };
  if (descends(step)) {
    while (descends(2 * step)) step *= 2;
  } else {
    step *= first / (first - slope(moves, step));
  }
  if (!std::isfinite(step)) return 0;
  for (const auto& [q, speed] : moves) {
    places_[q].value += step * speed;
    places_[q].above_lower += step * speed;
    places_[q].below_upper -= step * speed;
  }
  return -first * step;
}

// Returns whether the point is still far from the centre.
bool Chart::sweep() {
  check_in();
  const auto& quantities = tableau_.quantities();
  std::vector<std::vector<Move>> columns(places_.size());
  for (const Tableau::Line& line : tableau_.lines())
    for (const auto& [q, coefficient] : line.entries)
      if (!quantities[line.basic].is_fixed) columns[q].push_back({line.basic, coefficient.value()});
  const std::vector<Place> before = places_;
  double fall = 0;
  for (std::size_t q = 0; q < places_.size(); ++q) {
    if (quantities[q].is_fixed || quantities[q].line != Tableau::nowhere) continue;
    columns[q].push_back({q, 1});
    fall = std::max(fall, descend(columns[q]));
  }
  // Going on in the sweep's direction takes the zigzag out of a narrow cone.
  std::vector<double> speeds(places_.size(), 0);
  for (std::size_t q = 0; q < places_.size(); ++q) {
    const Place &old = before[q], &now = places_[q];
    const double shift = now.above_lower < std::min(now.below_upper, std::abs(now.value))
                             ? now.above_lower - old.above_lower
                         : now.below_upper < std::abs(now.value) ? old.below_upper - now.below_upper
                                                                 : now.value - old.value;
    for (const auto& [moved, speed] : columns[q]) speeds[moved] += shift * speed;
  }
  std::vector<Move> onwards;
  for (std::size_t q = 0; q < speeds.size(); ++q)
    if (speeds[q] != 0) onwards.push_back({q, speeds[q]});
  return std::max(fall, descend(onwards)) > 0.02;
}

void Chart::centre(double reach) {
  for (double& own : reaches_) own = std::max(own, reach);
  for (int pass = 0, moving = 1; moving != 0; ++pass) {
    exchange_coarse(scales());
    moving = pass < most_centring_sweeps && sweep();
  }
  settle();
  number_coordinates();
}

}  // namespace carom::detail
