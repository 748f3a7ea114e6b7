// Makes draws satisfy the constraints as written, after rounding.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "carom/problem.hpp"
#include "geometry/dependents.hpp"

namespace carom::detail {

/// Moves a draw that is feasible up to rounding by about that rounding. Afterwards bounds hold exactly,
/// other inequalities hold in double in any order of summation, and equalities (hidden ones too) hold to
/// double rounding. A draw that is further out is only put within its bounds, so that its fault still shows.
/// One object can serve many threads.
class DrawRepair {
 public:
  /// `centre` and `scale` are about the posterior's mean and sd, and may go on past the problem's variables.
  /// `dependents` are the Region's.
  DrawRepair(const Problem& problem, std::span<const double> centre, std::span<const double> scale,
             std::vector<Dependent> dependents = {});

  /// Touches only the problem's variables, so `x` may end with sigma. False if it was further out.
  bool operator()(std::span<double> x) const;

 private:
  struct Wall {
    std::size_t first = 0, count = 0;  // A run of `terms_`.
    double lower = 0, upper = 0;
  };
  struct Gap {
    double lack = 0;    // How far the wall's value is from being safely inside; not positive if it is.
    double margin = 0;  // The most that rounding can change the value by.
    double inward = 0;  // The sign of the change that helps.
  };

  void add_bound(const Constraint& constraint, Constraint::Term term);
  void add_wall(const Constraint& constraint);
  std::span<const Constraint::Term> form(const Wall& wall) const;
  Terms normal(const Wall& wall) const;
  Gap gap(const Wall& wall, std::span<const double> x) const;
  void clamp(std::span<double> x) const;
  void impose_bounds_and_equalities(std::span<double> x) const;
  bool step_off_walls(std::span<double> x, double overshoot) const;
  double share_to_shrink(std::span<const double> x) const;
  bool mend(std::span<double> x) const;

  double leeway_;  // Errors add up over many equalities, and so a draw may move this many times as far.
  std::vector<double> centre_, lower_, upper_;
  std::vector<double> coarseness_;  // A variable's rounding error, as a multiple of a float's.
  std::vector<Constraint::Term> terms_;
  std::vector<Wall> walls_;
  std::vector<Dependent> dependents_;  // Sorted by variable.
};

}  // namespace carom::detail
