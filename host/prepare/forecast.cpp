#include "prepare/forecast.hpp"

#include <algorithm>
#include <cmath>

namespace carom::detail {

double Workload::product(double rows) const {
  const double bytes = rows * dimension * float_bits / 8;
  return 10 + bytes / (bytes < 3e4 ? 80 : 35);
}

double Workload::harmonic_reflection() const { return 85 + (dimension / 6 + forms / 1.8) * float_bits / 32; }

double Workload::new_leg() const {
  return 80 + 4 * dimension + (walls > 0 ? product(forms) + harmonic_reflection() : 0);
}

double Workload::pass(bool with_gradient) const {
  const double row =
      (with_gradient ? 0.25 : 0) + facts_of(family).lane_cost + (with_gradient ? 2 : 1) * dimension / 40;
  return records * row * (float_bits == 32 ? 1 : 3) + 80 + 3 * dimension + product(dimension) + own_function;
}

double Workload::test(LegPlan plan) const {
  const double holding = 60 + product(forms) + 2 * forms;
  if (plan.kicks == 0) return holding + plan.legs * new_leg() + pass(false);
  const double flight = 80 + (walls > 0 ? product(forms) + harmonic_reflection() : 0);
  return holding + new_leg() + plan.kicks * (flight + pass(true));
}

Workload workload_of(const Energy& energy, const std::vector<Constraint>& walls, const Frame& frame,
                     int float_bits) {
  const auto slanted =
      std::ranges::count_if(walls, [](const Constraint& wall) { return wall.terms.size() > 1; });
  Workload load{static_cast<double>(frame.dimension()), static_cast<double>(frame.centre.size() + slanted),
                static_cast<double>(walls.size())};
  load.float_bits = float_bits;
  if (energy.density()) load.own_function = 1000 + 20 * load.dimension + 2 * load.product(load.dimension);
  if (energy.is_quadratic()) return load;
  const Regression& data = energy.rows();
  load.family = data.family;
  load.records = static_cast<double>(data.response.size());
  for (std::size_t row = 0; row < data.trials.size(); ++row)
    load.records += survives(data, row) == Survives::none;  // It has successes and failures.
  return load;
}

RowCosts::Factors RowCosts::radii() const {
  Factors all = {};
  for (std::size_t k = 0; k < all.size(); ++k) all[k] = std::sqrt(load.dimension) + excursions[k][0];
  return all;
}

double RowCosts::evaluation(Gradient gradient) const {
  const double curve = facts_of(load.family).cost;
  if (gradient == Gradient::cv2)
    return 3 + load.dimension / 8 + (40 + curve) * std::min(1.0, 1.5 / load.dimension);
  return gradient == Gradient::full ? curve + load.dimension / 6 : 40 + curve + load.dimension;
}

double RowCosts::second_order(const Factors& factors) const {
  const double angle = zigzag ? 1 : std::max(0.45, 1 / load.dimension);
  const Factors radius = radii();
  double candidates = 0;
  for (std::size_t k = 0; k < factors.size(); ++k)
    candidates += excursions[k][1] * factors[k] * angle * radius[k] * radius[k] * std::sqrt(load.dimension);
  return candidates * evaluation(Gradient::cv2);
}

double RowCosts::full() const {
  const double bounces = zigzag ? load.dimension : 0.6 * std::sqrt(load.dimension);
  const double horizons = std::sqrt(load.dimension) * largest_norm / 3;
  return (2 * bounces + 1 + horizons + 0.15 * std::min(load.walls, 2 * load.dimension)) * load.records *
         evaluation(Gradient::full);
}

// The constant factors of these two are fitted to the benchmarks.
double straight_forecast(const Workload& load, double reflections) {
  const double bounces = 0.7 + 0.5 * std::sqrt(load.dimension);
  const double walls = std::min(reflections, 0.5 * std::min(load.walls, 2 * load.dimension));
  const double reflection = 70 + (load.dimension + load.forms) / 3;
  return 2.3 * straight_time_per_ess *
         (bounces * (reflection + load.product(load.forms)) + walls * reflection);
}

double straight_forecast(const Energy& energy, const Frame& frame, const Workload& load, int threads,
                         std::uint64_t& evaluations) {
  const double events = straight_forecast(load, 0.15 * load.walls);
  if (energy.is_quadratic()) return events;
  const Regression& data = *energy.regression();
  const std::size_t stride = data.response.size() / 2048 | 1;
  RowCosts costs{load};
  const RowCosts::Factors radii = costs.radii();
  const RowTasks tasks(data.response.size(), stride);
  std::vector<RowCosts::Factors> parts(tasks.count);
  for_each_block(data, coordinates_of(frame), stride, threads, [&](const RowBlock& block) {
    const VectorXd norms = entries_of(block, frame.dimension()).rowwise().norm();
    for (int k = 0; k < block.count; ++k) {
      const auto terms = curve_terms(data, block.row(k));
      for (const bool is_second : {false, true}) {
        const CurveTerm term = terms[is_second];
        if (!(term.weight > 0)) continue;
        RowCurve{data.family, is_second}.with([&]<class C>(C) {
          const typename C::RemainderBound bound(term.sign * block.eta[k]);
          for (std::size_t r = 0; r < radii.size(); ++r)
            parts[block.task][r] += term.weight * std::pow(norms[k], 3) * bound(norms[k] * radii[r]);
          return 0;
        });
      }
    }
  });
  evaluations += data.response.size() / stride;
  RowCosts::Factors factors = {};
  for (const RowCosts::Factors& part : parts)
    for (std::size_t r = 0; r < radii.size(); ++r) factors[r] += static_cast<double>(stride) * part[r];
  // The sample may miss the rows of most leverage, whose bounds then outweigh all the others.
  costs.largest_norm = energy.largest_leverage();
  for (double& factor : factors) factor = std::max(factor, 0.05 * std::pow(costs.largest_norm, 3));
  return events + straight_time_per_ess * std::min(1.5 * costs.full(), 6 * costs.second_order(factors));
}

}  // namespace carom::detail
