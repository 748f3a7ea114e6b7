#include "turn_costs.hpp"

#include <algorithm>

namespace carom::detail {
namespace {

// In steps. A step is about the test of one candidate on a narrow table.
constexpr double each_event = 3;
constexpr double each_entry = 1.0 / 16;     // Of a vector, over all of an event's sweeps.
constexpr double each_product = 1.0 / 256;  // In a product with a matrix.
constexpr double each_lookup = 1.0 / 4;     // A load that waits for the one before.

template <class Real>
TurnCosts in_steps(double search, double events, double turnover) {
  const auto steps = [](double cost) {
    // Most cards are far slower in double.
    return static_cast<std::uint32_t>(std::clamp(cost * (sizeof(Real) == sizeof(float) ? 1 : 8), 1.0, 1e9));
  };
  return {steps(search), steps(events), steps(turnover)};
}

template <class Real>
double cost_of(const Matrix<Real>& matrix) {
  return each_product * matrix.rows * matrix.columns;
}

/// A flight to the next wall, and the mirror there.
template <class Real>
double flight_cost(const FormTable<Real>& forms, Shape shape) {
  return each_entry * (forms.count + shape.dimension);
}

/// Of finding them anew.
template <class Real>
double cost_of(const FormTable<Real>& forms) {
  return cost_of(forms.dense) + each_lookup * forms.sparse_starts[forms.count - forms.dense.rows];
}

double record_cost(Shape shape) { return each_lookup * static_cast<double>(shape.record_size()); }

}  // namespace

template <class Real>
TurnCosts turn_costs(const GlobalModel<Real>& model) {
  const double dimension = model.shape.dimension;
  const double row = 1 + dimension / 64;
  const double curves = 2 * (cost_of(model.quadratic.dense) + cost_of(model.prior.dense));
  const double segment = flight_cost(model.forms, model.shape) + cost_of(model.forms);
  double events =
      each_event + segment + curves + each_lookup * static_cast<double>(model.shape.product_count());
  if (model.rows.gradient == Gradient::full) events += 2 * row * model.rows.count;
  // A leap reads its cell thrice, and the forms twice more.
  if (model.leaps.rows) events += 3 * each_lookup * model.leaps.band * dimension + 2 * segment + curves;
  return in_steps<Real>(row, events, 4 * segment + curves + record_cost(model.shape));
}

template <class Real>
TurnCosts turn_costs(const LocalModel<Real>& model) {
  const auto reschedule = [&](std::uint32_t factor) {
    return 1 + 2 * each_lookup * (model.factors[factor].end_term - model.factors[factor].first_term);
  };
  std::vector<double> around(model.shape.dimension);
  for (std::size_t i = 0; i < around.size(); ++i)
    for (std::uint32_t k = model.neighbour_starts[i]; k < model.neighbour_starts[i + 1]; ++k)
      around[i] += reschedule(model.neighbours[k]);
  double dearest = 0;
  double all = record_cost(model.shape);
  for (std::uint32_t factor = 0; factor < model.factor_count; ++factor) {
    double cost = reschedule(factor);
    for (std::uint32_t k = model.factors[factor].first_term; k < model.factors[factor].end_term; ++k)
      cost += 1 + around[model.terms[k].index] - reschedule(factor);
    dearest = std::max(dearest, cost);
    all += reschedule(factor);
  }
  // A lane has about `dimension` events between two full refreshments.
  const double refreshments = model.dynamics.refresh == Refresh::full
                                  ? all * std::min(1.0, 1.0 * warp_lanes / model.shape.dimension)
                                  : 0;
  return in_steps<Real>(1, each_event + dearest + refreshments, all);
}

template <class Real>
TurnCosts turn_costs(const LegModel<Real>& model) {
  const bool mirrors_quickly = model.forms.gram.values || model.forms.first_limited == model.forms.count;
  const double segment =
      each_event + 2 * flight_cost(model.forms, model.shape) + (mirrors_quickly ? 0 : cost_of(model.forms));
  // Heavy priors, a scale and a hop's steps each take two sweeps and a function.
  const double each_form = each_event + each_entry * model.shape.dimension;
  const int one_by_one = model.heavy.forms.columns + (model.scale.form ? 8 : 0) +
                         (model.hops.count > 0 ? model.shape.dimension : 0);
  // The forms of each leg's velocity are counted with the test.
  const double test = segment + (1 + model.plan.legs) * cost_of(model.forms) + cost_of(model.excess.dense) +
                      cost_of(model.residual.dense) + record_cost(model.shape) + each_form * one_by_one;
  return in_steps<Real>(segment, test, test);
}

template <class Real>
TurnCosts turn_costs(const BilliardModel<Real>& model) {
  const double reflection = each_event + each_entry * model.forms.rows;
  // Among a warp's lanes, one or another anchors at most beats.
  const double beat = 4 * reflection + 3 * cost_of(model.forms) + cost_of(model.gram) +
                      3 * cost_of(model.readout) +
                      each_event * (model.shape.dimension + (model.energies ? model.forms.rows : 0)) +
                      record_cost(model.shape);
  return in_steps<Real>(reflection, beat, 2 * beat);
}

template TurnCosts turn_costs(const BilliardModel<float>&);
template TurnCosts turn_costs(const BilliardModel<double>&);
template TurnCosts turn_costs(const GlobalModel<float>&);
template TurnCosts turn_costs(const GlobalModel<double>&);
template TurnCosts turn_costs(const LocalModel<float>&);
template TurnCosts turn_costs(const LocalModel<double>&);
template TurnCosts turn_costs(const LegModel<float>&);
template TurnCosts turn_costs(const LegModel<double>&);

}  // namespace carom::detail
