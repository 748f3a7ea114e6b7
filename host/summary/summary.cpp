#include "summary/summary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "input/messages.hpp"
#include "run/path_functions.hpp"
#include "summary/doubts.hpp"
#include "summary/draw_check.hpp"
#include "support/parallel.hpp"

namespace carom::detail {
namespace {

/// Of centre + scale * y.
Estimate estimate(std::string name, const Average& y, double centre, double scale) {
  if (scale == 0 || y.mean_error == 0)
    return {.name = std::move(name),
            .mean = centre + scale * y.mean,
            .q05 = centre,
            .q50 = centre,
            .q95 = centre};
  return {std::move(name),
          centre + scale * y.mean,
          scale * std::sqrt(y.variance),
          scale * y.mean_error,
          scale * y.sd_error,
          y.ess(),
          y.rhat};
}

/// Returns the names of the parameters whose draws, stored or chosen, disagree with their estimates.
std::vector<std::string> add_quantiles_and_check_draws(Result& result, const DrawStore& draws,
                                                       const Setting& setting, int threads) {
  const std::size_t variables = result.parameters.size();
  std::vector<std::string> disagreeing(variables);
  parallel_for(variables, threads, [&](std::size_t i) {
    std::vector<double> values;
    values.reserve(draws.times.size() * draws.chains);
    for (std::size_t k = i; k < result.draws.values.size(); k += variables)
      values.push_back(result.draws.values[k]);
    const bool chosen_agree = draws_agree(values, result.parameters[i], setting.has_long_tails);
    values.clear();
    for (const std::vector<double>& time : draws.times)
      for (std::size_t k = i; k < time.size(); k += variables)
        values.push_back(setting.centre[i] + setting.scale[i] * time[k]);
    if (!chosen_agree || !draws_agree(values, result.parameters[i], setting.has_long_tails))
      disagreeing[i] = setting.names[i];
    const auto quantile = [&](double share) -> double {
      if (values.empty()) return NAN;
      const auto place = values.begin() + std::lround(share * static_cast<double>(values.size() - 1));
      std::nth_element(values.begin(), place, values.end());
      return *place;
    };
    result.parameters[i].q05 = quantile(0.05);
    result.parameters[i].q50 = quantile(0.5);
    result.parameters[i].q95 = quantile(0.95);
  });
  std::erase(disagreeing, "");
  return disagreeing;
}

/// The last `asked` draws at the widest even spacing that the store allows.
Draws choose_draws(const DrawStore& store, std::size_t asked, const Setting& setting, int threads) {
  const std::size_t variables = setting.centre.size();
  Draws draws{store.chains, std::min(asked, store.times.size())};
  if (draws.per_chain == 0) return {};
  const std::size_t stride = store.times.size() / draws.per_chain;
  draws.values.resize(draws.chains * draws.per_chain * variables);
  parallel_for(draws.chains, threads, [&](std::size_t chain) {
    for (std::size_t k = 0; k < draws.per_chain; ++k) {
      const double* y =
          &store.times[store.times.size() - 1 - (draws.per_chain - 1 - k) * stride][chain * variables];
      const std::span<double> x(&draws.values[(chain * draws.per_chain + k) * variables], variables);
      for (std::size_t i = 0; i < variables; ++i) x[i] = setting.centre[i] + setting.scale[i] * y[i];
      if (setting.repair) setting.repair(x.first(setting.reported));
    }
  });
  return draws;
}

std::vector<Event> decode_events(const std::vector<double>& log, const Setting& setting) {
  std::vector<Event> events;
  for (std::size_t k = 0; k < log.size(); k += setting.shape.event_size()) {
    Event& event = events.emplace_back(Event{log[k], static_cast<EventKind>(log[k + 1])});
    for (std::size_t i = 0; i < setting.reported; ++i) {
      event.position.push_back(setting.centre[i] + setting.scale[i] * log[k + 2 + i]);
      event.velocity.push_back(setting.scale[i] * log[k + 2 + setting.shape.variables + i]);
    }
    if (setting.repair) setting.repair(event.position);
  }
  return events;
}

std::vector<double> covariance(const std::vector<Average>& averages, const std::vector<double>& products,
                               const Setting& setting) {
  const std::size_t size = averages.size();
  std::vector<double> matrix(size * size);
  for (std::size_t i = 0, k = 0; i < size; ++i) {
    matrix[i * size + i] = setting.scale[i] * setting.scale[i] * averages[i].variance;
    for (std::size_t j = 0; j < i; ++j)
      matrix[i * size + j] = matrix[j * size + i] =
          setting.scale[i] * setting.scale[j] * (products[k++] - averages[i].mean * averages[j].mean);
  }
  return matrix;
}

RunInfo describe_run(const RunState& state, const Setting& setting, const Options& options,
                     const ChainLayout& layout) {
  const auto total = [&](int field) {
    return state.sampling && state.time > 0 ? static_cast<std::uint64_t>(state.counts[field]) : 0;
  };
  return {.chains = layout.chains(),
          .threads = thread_count(options.threads),
          .seed = options.seed,
          .rows = setting.rows,
          .sampler = options.sampler,
          .gradient = setting.gradient,
          .float_bits = setting.float_bits,
          .refresh_rate = setting.refresh_rate,
          .warmup_time = state.warmup_time,
          .time = state.sampling ? state.history.time : 0,
          .seconds = state.seconds,
          .data_evaluations = {setting.evaluations, state.warmup_evaluations, total(Field::evaluations)},
          .events = {total(Field::candidates), total(Field::bounces), total(Field::reflections),
                     total(Field::refreshments)},
          .bound_violations = total(Field::violations)};
}

}  // namespace

Result summarise(const RunState& state, const Setting& setting, const Options& options,
                 const ChainLayout& layout) {
  Result result;
  result.run = describe_run(state, setting, options, layout);
  result.warnings = setting.warnings;
  const std::vector<Average> averages =
      state.sampling ? average(state.history, layout, setting.shape) : std::vector<Average>();
  result.trustworthy = !averages.empty();
  if (averages.empty()) return result;

  for (std::size_t i = 0; i < averages.size(); ++i)
    result.parameters.push_back(estimate(setting.names[i], averages[i], setting.centre[i], setting.scale[i]));
  if (!state.function_origins.empty()) {
    const std::vector<Average> functions = average(state.function_history, layout, function_shape(options));
    for (std::size_t f = 0; f < functions.size(); ++f) {
      Estimate& function = result.functions.emplace_back(
          estimate(options.functions[f].name, functions[f], state.function_origins[f], 1));
      function.q05 = function.q50 = function.q95 = NAN;
    }
  }
  if (options.covariance)
    result.covariance = covariance(averages, mean_products(state.history, layout, setting.shape), setting);
  result.draws = choose_draws(state.draws, options.draws_per_chain, setting, options.threads);
  result.events = decode_events(state.events, setting);
  const std::vector<std::string> odd_draws =
      add_quantiles_and_check_draws(result, state.draws, setting, options.threads);
  for (std::string& doubt : find_doubts(averages, odd_draws, state, setting, options)) {
    result.warnings.push_back(std::move(doubt));
    result.trustworthy = false;
  }
  if (setting.is_users_own && result.run.bound_violations > 0)
    result.warnings.push_back(fmt::format(
        "a rate was slightly above its bound {}; check the target's bound, and give it a margin for rounding",
        counted(result.run.bound_violations, "time")));
  return result;
}

}  // namespace carom::detail
