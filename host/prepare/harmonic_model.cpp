// The tables of the harmonic sampler, for a fit.
#include <cmath>

#include "carom/error.hpp"
#include "prepare/global_model.hpp"
#include "prepare/harmonic.hpp"
#include "prepare/pass_table.hpp"
#include "support/parameters.hpp"

namespace carom::detail {
namespace {

/// The order of a fit's numbers in ModelInfo::frame, which checkpoints store: it must not change.
template <class Visit>
void each_number(HarmonicFit& fit, Visit visit) {
  for (int* count : {&fit.plan.legs, &fit.plan.kicks}) {
    double number = *count;
    visit(number);
    *count = static_cast<int>(std::clamp(number, 0.0, 1e6));
  }
  for (double* number :
       {&fit.plan.flight, &fit.time_per_ess, &fit.reflections, &fit.energy_size, &fit.frame.sigma})
    visit(*number);
  for (VectorXd* vector : {&fit.frame.centre, &fit.inside})
    std::ranges::for_each(vector->data(), vector->data() + vector->size(), visit);
  for (MatrixXd* matrix : {&fit.frame.basis, &fit.starts})
    std::ranges::for_each(matrix->data(), matrix->data() + matrix->size(), visit);
}

template <class Real>
HeavyPriorTable<Real> make_heavy_priors(const Energy& energy, const Frame& frame, TableStore& store) {
  std::vector<HeavyPrior<Real>> priors;
  std::vector<VectorXd> forms;
  for (const Prior& prior : energy.priors()) {
    if (!is_heavy(prior) || prior.parameter == scale_place(*energy.regression())) continue;
    const auto j = static_cast<Index>(prior.parameter);
    const double width = prior.scale * std::sqrt(prior.df);
    priors.push_back(
        {static_cast<Real>((frame.centre[j] - prior.location) / width), static_cast<Real>(prior.df + 1)});
    forms.emplace_back(frame.basis.row(j) / width);
  }
  if (priors.empty()) return {};
  return {store.copy<HeavyPrior<Real>>(priors),
          store.matrix<Real>(static_cast<int>(frame.dimension()), static_cast<int>(forms.size()),
                             [&](int i, int k) { return forms[k][i]; })};
}

/// Chains report a scale itself, even where they move in its logarithm.
template <class Real>
ScaleTable<Real> make_scale(const Energy& energy, const HarmonicFit& fit, TableStore& store,
                            ModelInfo& info) {
  if (!energy.spread_rows() || !energy.spread_rows()->scale()) return {};
  const VectorXd form = fit.frame.basis.bottomRows(1).transpose().stableNormalized();
  ScaleTable<Real> table{store.copy<Real>(form), info.centre.back(), info.scale.back(), form.dot(fit.inside),
                         *energy.spread_rows()->scale()};
  if (const double*& series = table.energy.series.coefficients)
    series = store.copy<double>(std::span(series, std::size_t{ShapeSeries::pieces} * ShapeSeries::terms));
  if (table.energy.is_logged)
    info.scale.back() *= info.centre.back() = std::exp(table.origin + table.length * table.inside);
  return table;
}

template <class Real>
LegModel<Real> make_leg_model(const Energy& energy, const HarmonicFit& fit, const FormTable<Real>& forms,
                              int threads, Prepared& prepared) {
  TableStore& store = prepared.built_in.tables;
  const Frame& frame = fit.frame;
  const Regression* data = energy.regression();
  LegModel<Real> model{.shape = prepared.info.shape,
                       .forms = forms,
                       .plan = fit.plan,
                       .most_reflections = 100'000 + 1000 * static_cast<std::uint32_t>(forms.count),
                       .hardest_kick = static_cast<Real>(3 + std::sqrt(frame.dimension()))};
  VectorXd slope = frame.fixed.slope;
  model.rows.dimension = model.shape.dimension;
  if (energy.is_linear_regression()) {
    model.noise = add_sigma(*data, frame, prepared.info);
    model.residual = make_quadratic<Real>(frame.data.slope, frame.data.hessian, store);
  } else if (data) {
    model.rows = make_pass_table<Real>(energy, frame, threads, store, slope);
    model.data_rows = static_cast<std::uint32_t>(energy.rows().response.size());
    model.heavy = make_heavy_priors<Real>(energy, frame, store);
    model.scale = make_scale<Real>(energy, fit, store, prepared.info);
    model.hops = fit.hopping.table<Real>(fit.plan.kicks, store);
  } else if (DensityCalls* density = energy.density()) {
    prepared.built_in.own_pass = density->pass_in(frame);
    model.data_rows = 1;
    model.hardest_kick = never<Real>();  // The pass has its own limit.
  }
  model.excess = make_quadratic<Real>(
      slope, frame.fixed.hessian - MatrixXd::Identity(frame.dimension(), frame.dimension()), store);
  return model;
}

template <class Real>
Prepared make_for_width(const Energy& energy, const std::vector<Constraint>& walls, const HarmonicFit& fit,
                        bool covariance, int threads) {
  Prepared prepared;
  ModelInfo& info = prepared.info;
  TableStore& store = prepared.built_in.tables;
  const bool is_exact = fit.is_exact();
  const VectorXd scale = describe_frame(fit.frame, energy.is_linear_regression(), covariance, info);
  FormTable<Real> forms =
      make_form_table<Real>(walls, fit.frame, scale, info.shape.variables, is_exact, store);
  forms.inside = store.copy<Real>(fit.inside);

  const Workload load = workload_of(energy, walls, fit.frame, 8 * sizeof(Real));
  const auto products = static_cast<double>(info.shape.product_count());
  Costs& costs = info.costs;
  costs.event = load.harmonic_reflection() + (is_exact ? 3 * products : 0);
  costs.steady = is_exact ? (load.new_leg() + load.product(load.forms)) / fit.plan.flight
                          : load.test(fit.plan) + products;
  costs.round = is_exact ? 2000 + 2 * load.product(load.forms) : 2000 + load.pass(fit.plan.kicks > 0) / 3;
  if (!is_exact && load.records > 0)
    costs.passes = std::max(fit.plan.kicks, 1) * load.pass(fit.plan.kicks > 0);
  costs.unit_time = costs.steady + costs.event * fit.reflections;
  info.sampler = Sampler::harmonic;
  info.refresh_rate = is_exact ? 1 / fit.plan.flight : 1;
  info.time_per_ess = fit.time_per_ess;
  info.least_warmup = fit.hopping.settling_time(fit.plan.kicks);
  info.likely_warmup = std::max({10.0, 3 * fit.time_per_ess, info.least_warmup});
  info.rarest_share = fit.hopping.rarest_share;
  info.has_long_tails = !fit.hopping.hops.empty();
  if (is_exact) {
    prepared.built_in.model = GlobalModel<Real>{info.shape, {Sampler::harmonic}, forms};
  } else {
    prepared.built_in.model = make_leg_model(energy, fit, forms, threads, prepared);
    info.legs = fit.plan.legs;
    info.kicks = fit.plan.kicks;
  }
  return prepared;
}

}  // namespace

/// Far from the law's centre, the posterior is narrow and its place is lost in rounding.
int HarmonicFit::least_float_bits() const {
  const auto dimension = static_cast<double>(inside.size());
  const bool is_cramped = inside.squaredNorm() > 100 + 4 * dimension ||
                          reflections > 100 + 20 * dimension * std::max(plan.flights(), 1);
  return is_cramped || remoteness > 15 || energy_size > 2e5 || !hopping.hops.empty() ? 64 : 32;
}

Prepared make_harmonic_model(const Energy& energy, const std::vector<Constraint>& walls,
                             const HarmonicFit& fit, int float_bits, bool covariance, int threads) {
  return float_bits == 32 ? make_for_width<float>(energy, walls, fit, covariance, threads)
                          : make_for_width<double>(energy, walls, fit, covariance, threads);
}

std::vector<double> pack_fit(HarmonicFit fit) {
  std::vector<double> numbers;
  fit.starts.conservativeResize(Eigen::NoChange, group_count);
  each_number(fit, [&](double number) { numbers.push_back(number); });
  fit.hopping.pack(numbers);
  return numbers;
}

HarmonicFit unpack_fit(const std::vector<double>& numbers, const Region& region) {
  const Index dimension = std::max<Index>(region.basis.cols(), 1);
  HarmonicFit fit{{region.interior, MatrixXd(region.interior.size(), dimension)},
                  VectorXd(dimension),
                  MatrixXd(dimension, group_count)};
  std::size_t next = 0;
  each_number(fit, [&](double& number) { number = numbers[next++ % numbers.size()]; });
  auto hopping = HopPlan::unpack(std::span(numbers).subspan(std::min(next, numbers.size())), dimension);
  if (next > numbers.size() || !hopping || !(fit.plan.flight > 0))
    throw InputError("the checkpoint's coordinates do not fit this problem");
  fit.hopping = std::move(*hopping);
  return fit;
}

}  // namespace carom::detail
