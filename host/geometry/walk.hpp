// The point that the simplex method moves through a tableau.
#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "geometry/tableau.hpp"

namespace carom::detail {

/// A quantity's value and slacks. They are kept apart, because a slack may be far below the value's rounding.
struct Place {
  double value = 0;
  double above_lower = HUGE_VAL, below_upper = HUGE_VAL;
};

/// real + nudge * the infinitesimal.
struct Amount {
  Precise real, nudge;

  Amount operator+(const Amount& other) const { return {real + other.real, nudge + other.nudge}; }
  Amount operator-(const Amount& other) const { return {real - other.real, nudge - other.nudge}; }
  Amount operator*(const Precise& factor) const { return {real * factor, nudge * factor}; }
  double leading() const { return real.is_zero() ? nudge.value() : real.value(); }
};

/// Each wall is moved inwards by its own multiple of the infinitesimal, so a point within them all is
/// strictly inside the set. The multiples are random, so no step has length zero and no basis comes twice.
class Walk {
 public:
  /// `start` has the variables. The basic quantities must then be recomputed.
  Walk(Tableau& tableau, std::span<const double> start);

  const Precise& value(std::size_t q) const { return states_[q].value.real; }
  const Precise& limit(std::size_t q, bool upper) const { return states_[q].limits[upper].real; }
  /// How far the quantity can go `up` or down, if it has that limit. Negative if it is beyond it.
  std::optional<Amount> room(std::size_t q, bool up) const;
  bool is_beyond(std::size_t q, bool up) const;

  void recompute(const Tableau::Line& line);
  /// Moves `entering` until the quantity of the line `target` is in place, or another meets a limit, and
  /// exchanges the two. It breaks no wall that holds. Returns false if nothing stops the move.
  bool advance(std::size_t target, bool target_rises, std::size_t entering, bool up);
  /// For a quantity that is about to be fixed there.
  void put_on_limit(std::size_t q, bool upper);

  /// Gives the infinitesimal half of the largest value that the walls allow.
  std::vector<Place> places() const;

 private:
  struct State {
    Amount value;
    std::array<Amount, 2> limits;  // Lower and upper, where they are finite.
  };

  bool has_limit(std::size_t q, bool upper) const;
  void move(std::size_t q, const Amount& step, std::span<const Tableau::Use> column);

  Tableau& tableau_;
  std::vector<State> states_;
};

}  // namespace carom::detail
