// The ratio test of the simplex method, with ties broken exactly.
#include "geometry/walk.hpp"

#include <algorithm>
#include <random>

namespace carom::detail {
namespace {

// A quantity that meets a limit after the time room / speed.
struct Meeting {
  std::size_t quantity = 0;
  bool at_upper = false;
  Amount room;
  Precise speed;

  bool comes_before(const Meeting& other) const {
    // Doubles settle all but ties, and do not overflow on a limit of 1e300.
    const double time = room.real.value() / speed.value(),
                 rival = other.room.real.value() / other.speed.value();
    if (std::max(time, rival) > std::min(time, rival) * (1 + 1e-9)) return time < rival;
    return (room * other.speed - other.room * speed).leading() < 0;
  }
};

Precise signed_as(bool positive, const Precise& number) { return positive ? number : -number; }

}  // namespace

Walk::Walk(Tableau& tableau, std::span<const double> start)
    : tableau_(tableau), states_(tableau.quantities().size()) {
  std::minstd_rand engine;
  for (std::size_t q = 0; q < states_.size(); ++q) {
    const Tableau::Quantity& quantity = tableau.quantities()[q];
    auto& [now, limits] = states_[q];
    const double multiple = quantity.unit * (1 + 0x1p-31 * static_cast<double>(engine()));
    const Precise inset = Precise::exactly(quantity.is_fixed ? 0 : multiple);
    if (has_limit(q, false)) limits[0] = {Precise::as_written(quantity.lower), inset};
    if (has_limit(q, true)) limits[1] = {Precise::as_written(quantity.upper), -inset};
    const double first = q < start.size() ? start[q] : 0;
    now = first <= quantity.lower   ? limits[0]
          : first >= quantity.upper ? limits[1]
                                    : Amount{Precise::exactly(first)};
  }
}

bool Walk::has_limit(std::size_t q, bool upper) const {
  return std::isfinite(upper ? tableau_.quantities()[q].upper : tableau_.quantities()[q].lower);
}

std::optional<Amount> Walk::room(std::size_t q, bool up) const {
  if (!has_limit(q, up)) return std::nullopt;
  return up ? states_[q].limits[1] - states_[q].value : states_[q].value - states_[q].limits[0];
}

bool Walk::is_beyond(std::size_t q, bool up) const {
  const auto left = room(q, up);
  return left && left->leading() < 0;
}

void Walk::recompute(const Tableau::Line& line) {
  Amount sum{line.constant};
  for (const auto& [q, coefficient] : line.entries) sum = sum + states_[q].value * coefficient;
  states_[line.basic].value = sum;
}

void Walk::move(std::size_t q, const Amount& step, std::span<const Tableau::Use> column) {
  states_[q].value = states_[q].value + step;
  for (const auto& [i, coefficient] : column) {
    Amount& basic = states_[tableau_.lines()[i].basic].value;
    basic = basic + step * *coefficient;
  }
}

bool Walk::advance(std::size_t target, bool target_rises, std::size_t entering, bool up) {
  const std::vector<Tableau::Use> column = tableau_.column(entering);
  const std::size_t broken = tableau_.lines()[target].basic;
  std::optional<Meeting> first;
  if (const auto excess = room(broken, !target_rises)) {
    const Precise& effect = *std::ranges::find(column, target, &Tableau::Use::line)->coefficient;
    first = {broken, !target_rises, Amount{} - *excess, signed_as(effect.value() > 0, effect)};
  }
  const auto consider = [&](std::size_t q, const Precise& speed) {
    const bool rises = up == (speed.value() > 0);
    const auto left = room(q, rises);
    if (!left || left->leading() < 0) return;
    const Meeting next{q, rises, *left, signed_as(speed.value() > 0, speed)};
    if (!first || next.comes_before(*first)) first = next;
  };
  consider(entering, Precise::exactly(1));
  for (const auto& [i, coefficient] : column) {
    const std::size_t q = tableau_.lines()[i].basic;
    if (i != target && !tableau_.quantities()[q].is_fixed && coefficient->is_sure())
      consider(q, *coefficient);
  }
  if (!first) return false;
  const auto [stopped, at_upper, left, speed] = *first;
  move(entering, left * signed_as(up, speed.inverse()), column);
  states_[stopped].value = states_[stopped].limits[at_upper];
  if (stopped != entering) tableau_.exchange(tableau_.quantities()[stopped].line, entering);
  return true;
}

void Walk::put_on_limit(std::size_t q, bool upper) {
  const Amount there{limit(q, upper)};
  move(q, there - states_[q].value, tableau_.column(q));
  states_[q] = {there, {there, there}};
}

std::vector<Place> Walk::places() const {
  double size = 1;
  for (std::size_t q = 0; q < states_.size(); ++q) {
    const auto& [real, nudge] = states_[q].value;
    if (tableau_.quantities()[q].is_fixed || nudge.is_zero()) continue;
    if (q < tableau_.variables())
      size = std::min(size, std::max(1.0, std::abs(real.value())) / std::abs(nudge.value()));
    if (const auto left = room(q, nudge.value() > 0))
      size = std::min(size, std::abs(left->real.value() / nudge.value()) / 2);
  }
  std::vector<Place> all;
  for (std::size_t q = 0; q < states_.size(); ++q) {
    const double shift = size * states_[q].value.nudge.value();
    Place& place = all.emplace_back(Place{value(q).value() + shift});
    if (const auto left = room(q, false)) place.above_lower = left->real.value() + shift;
    if (const auto left = room(q, true)) place.below_upper = left->real.value() - shift;
  }
  return all;
}

}  // namespace carom::detail
