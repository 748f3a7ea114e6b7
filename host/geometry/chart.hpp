// A point well inside a set, and coordinates in which the set is not thin there.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "geometry/dependents.hpp"
#include "geometry/proof.hpp"

namespace carom::detail {

/// The coordinates are the quantities of a tableau that are neither basic nor fixed. Where they are those
/// with the least slack, every other quantity is a sum in which nothing much cancels, so doubles will do.
class Chart {
 public:
  struct Solution {
    std::vector<Dependent> dependents;
    std::vector<std::size_t> vague;  ///< The variables among them on which the precision ran out.
  };

  /// `places` are a Proof's for `tableau`.
  Chart(Tableau tableau, std::vector<Place> places, std::size_t rows);

  /// Exchanges coordinates until none is far coarser than a quantity that it moves. Returns false if that
  /// would be long work.
  bool straighten();
  /// Straightens, and moves towards the analytic centre, but no variable far beyond `reach` or its own size.
  void centre(double reach);

  std::vector<double> point() const;
  std::size_t dimension() const { return dimension_; }
  /// Whether the row has one value on the whole set.
  bool is_constant(std::size_t row) const;
  /// The row's form in the coordinates, over the distance to its upper or lower limit. Empty if it has none.
  Terms normal(std::size_t row, bool upper) const;
  /// The equalities, solved for the variables with the widest ranges.
  Solution solve_for_variables() &&;

 private:
  struct Move {  // A quantity, and its speed along some direction.
    std::size_t quantity = 0;
    double speed = 0;
  };

  double scale(std::size_t quantity) const;
  std::vector<double> scales() const;
  bool exchange_coarse(std::span<const double> sizes, double gain = 4, std::size_t most_work = -1);
  void number_coordinates();
  double slope(std::span<const Move> moves, double step) const;
  double descend(std::span<const Move> moves);
  bool sweep();
  std::vector<Precise> values() const;
  void settle();

  Tableau tableau_;
  std::vector<Place> places_;
  std::vector<double> reaches_;           // Of each variable.
  std::vector<std::size_t> quantity_of_;  // Each row.
  std::vector<std::size_t> coordinate_;   // That each quantity is.
  std::size_t dimension_ = 0;
};

}  // namespace carom::detail
