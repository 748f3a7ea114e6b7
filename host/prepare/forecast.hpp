// Predicts what each way of moving would cost, in the nanoseconds of Costs. Choices rest on these counts and
// never on a clock.
#pragma once

#include <array>

#include "carom/detail/target/leg_model.hpp"
#include "engine/model_info.hpp"
#include "prepare/energy.hpp"

namespace carom::detail {

/// A problem's size, as far as work goes.
struct Workload {
  double dimension = 0;
  double forms = 0;  ///< Variables and other walls.
  double walls = 0;
  double records = 0;  ///< Terms of a regression's rows, unless they add up to a quadratic.
  Family family = Family::logistic;
  int float_bits = 32;
  double own_function = 0;  ///< A guess at a chain's share of a call of a user's function.

  /// Of a matrix of so many rows with one chain's vector.
  double product(double rows) const;
  double harmonic_reflection() const;
  /// A new velocity, and its forms.
  double new_leg() const;
  /// One chain's share, if its team is full.
  double pass(bool with_gradient) const;
  /// Without its reflections.
  double test(LegPlan plan) const;
};

Workload workload_of(const Energy& energy, const std::vector<Constraint>& walls, const Frame& frame,
                     int float_bits);

/// What straight flight spends on rows in a unit of time.
struct RowCosts {
  Workload load;
  bool zigzag = false;
  double largest_norm = 0;

  /// How much of its time a chain spends so far beyond its usual radius. Bounds on e^eta grow so fast that
  /// rare excursions decide.
  static constexpr double excursions[][2] = {{0, 0.6}, {1, 0.35}, {2.5, 0.05}, {5, 1e-3}, {9, 1e-5}};
  using Factors = std::array<double, std::size(excursions)>;

  Factors radii() const;
  double evaluation(Gradient gradient) const;
  /// `factors` are those of the rows' bound at radii().
  double second_order(const Factors& factors) const;
  double full() const;
};

/// For an effective sample from BPS, in a frame that about whitens the posterior. Adds the rows that it reads
/// to `evaluations`.
double straight_forecast(const Energy& energy, const Frame& frame, const Workload& load, int threads,
                         std::uint64_t& evaluations);

/// The same with no rows, if the harmonic flow met `reflections` walls in a unit of time.
double straight_forecast(const Workload& load, double reflections);

}  // namespace carom::detail
