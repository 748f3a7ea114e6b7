#include "summary/summary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <cmath>

#include "engine/path_point.hpp"
#include "options/mention.hpp"
#include "summary/doubts.hpp"
#include "summary/draw_check.hpp"
#include "summary/estimate.hpp"
#include "summary/function_summary.hpp"
#include "support/messages.hpp"
#include "support/parallel.hpp"

namespace carom::detail {
namespace {

/// Other tools' R-hat takes each chain for a long one, and flags many short ones however good they are. So
/// the draws of whole superchains are put end to end, as this many chains.
constexpr std::size_t joined_chains = 4;

std::vector<double> stored_values(const DrawStore& draws, const ModelInfo& info, std::size_t variable) {
  std::vector<double> values;
  values.reserve(draws.times.size() * draws.chains);
  for (const std::vector<double>& time : draws.times)
    for (std::size_t k = variable; k < time.size(); k += info.centre.size())
      values.push_back(info.centre[variable] + info.scale[variable] * time[k]);
  return values;
}

/// Returns the names of the parameters whose draws, stored or chosen, disagree with their estimates.
std::vector<std::string> add_quantiles_and_check_draws(Result& result, const DrawStore& draws,
                                                       const ModelInfo& info, int threads) {
  const std::size_t variables = result.parameters.size();
  std::vector<std::string> disagreeing(variables);
  parallel_for(variables, threads, [&](std::size_t i) {
    std::vector<double> values;
    values.reserve(draws.times.size() * draws.chains);
    for (std::size_t k = i; k < result.draws.values.size(); k += variables)
      values.push_back(result.draws.values[k]);
    const bool chosen_agree = draws_agree(values, result.parameters[i], info.has_long_tails);
    values = stored_values(draws, info, i);
    if (!chosen_agree || !draws_agree(values, result.parameters[i], info.has_long_tails))
      disagreeing[i] = info.names[i];
    set_quantiles(result.parameters[i], values);
  });
  std::erase(disagreeing, "");
  return disagreeing;
}

/// Chains reach a tail's far end only slowly, so the draws make it look lighter than it is.
void judge_tails(Result& result, const DrawStore& draws, const ModelInfo& info) {
  std::vector<std::string> meanless, heavy;
  for (std::size_t i = 0; i < result.parameters.size(); ++i) {
    std::vector<double> values = stored_values(draws, info, i);
    const double index = tail_index(values, result.parameters[i].q50);
    if (index < 2.2) (index < 1.4 ? meanless : heavy).push_back(info.names[i]);
  }
  if (!heavy.empty())
    result.warnings.push_back(fmt::format(
        "the tails of {} are so heavy that the mean, sd and mcse are rough; rely on the quantiles",
        listed(heavy)));
  if (!meanless.empty())
    result.warnings.push_back(fmt::format(
        "the tails of {} look too heavy for a mean or an sd. Read only the quantiles", listed(meanless)));
  result.trustworthy &= meanless.empty();
}

/// The last `asked` draws at the widest even spacing that the store allows. Counts those that break a
/// constraint.
Draws choose_draws(const DrawStore& store, std::size_t asked, const ModelInfo& info, int threads,
                   std::atomic<std::size_t>& strays) {
  const std::size_t variables = info.centre.size();
  Draws draws{store.chains, std::min(asked, store.times.size())};
  if (draws.per_chain == 0) return {};
  const std::size_t stride = store.times.size() / draws.per_chain;
  draws.values.resize(draws.chains * draws.per_chain * variables);
  parallel_for(draws.chains, threads, [&](std::size_t chain) {
    for (std::size_t k = 0; k < draws.per_chain; ++k) {
      const double* y =
          &store.times[store.times.size() - 1 - (draws.per_chain - 1 - k) * stride][chain * variables];
      if (!write_parameters(info, y, {&draws.values[(chain * draws.per_chain + k) * variables], variables}))
        ++strays;
    }
  });
  return draws;
}

std::vector<Event> decode_events(const std::vector<double>& log, const ModelInfo& info) {
  std::vector<Event> events;
  for (std::size_t k = 0; k < log.size(); k += info.shape.event_size()) {
    Event& event = events.emplace_back(Event{log[k], static_cast<EventKind>(log[k + 1])});
    for (std::size_t i = 0; i < info.reported; ++i) {
      event.position.push_back(info.centre[i] + info.scale[i] * log[k + 2 + i]);
      event.velocity.push_back(info.scale[i] * log[k + 2 + info.shape.variables + i]);
    }
    if (info.repair) info.repair(event.position);
  }
  return events;
}

std::vector<double> covariance(const std::vector<Average>& averages, const std::vector<double>& products,
                               const ModelInfo& info) {
  const std::size_t size = averages.size();
  std::vector<double> matrix(size * size);
  for (std::size_t i = 0, k = 0; i < size; ++i) {
    matrix[i * size + i] = info.scale[i] * info.scale[i] * averages[i].variance;
    for (std::size_t j = 0; j < i; ++j)
      matrix[i * size + j] = matrix[j * size + i] =
          info.scale[i] * info.scale[j] * (products[k++] - averages[i].mean * averages[j].mean);
  }
  return matrix;
}

FluxSummary completed(FluxSummary fluxes, std::span<const Estimate> estimates) {
  for (std::size_t j = 0; j < estimates.size(); ++j)
    if (estimates[j].sd == 0 && estimates[j].mean == 0) fluxes.blocked.push_back(j);
  std::erase_if(fluxes.looped, [&](std::size_t j) { return estimates[j].sd < fluxes.default_bound / 100; });
  return fluxes;
}

RunInfo describe_run(const RunState& state, const ModelInfo& info, const ChainLayout& layout) {
  const auto total = [&](int field) {
    return state.sampling && state.time > 0 ? static_cast<std::uint64_t>(state.counts[field]) : 0;
  };
  return {.chains = layout.chains(),
          .rows = info.rows,
          .sampler = info.sampler,
          .gradient = info.gradient,
          .float_bits = info.float_bits,
          .refresh_rate = info.refresh_rate,
          .warmup_time = state.warmup_time,
          .time = state.sampling ? state.history.time : 0,
          .seconds = state.seconds,
          .data_evaluations = {info.evaluations, state.warmup_evaluations, total(Field::evaluations)},
          .events = {total(Field::candidates), total(Field::bounces), total(Field::reflections),
                     total(Field::refreshments)},
          .bound_violations = total(Field::violations),
          .legs = info.legs,
          .kicks = info.kicks};
}

}  // namespace

Result summarise(const RunState& state, const ModelInfo& info, const RunLength& length,
                 const Recording& recording, const ChainLayout& layout, int threads) {
  Result result;
  result.run = describe_run(state, info, layout);
  result.warnings = info.warnings;
  const std::vector<Average> averages =
      state.sampling ? average(state.history, layout, info.shape) : std::vector<Average>();
  result.trustworthy = !averages.empty();
  if (averages.empty()) return result;

  for (std::size_t i = 0; i < averages.size(); ++i)
    result.parameters.push_back(estimate(info.names[i], averages[i], info.centre[i], info.scale[i]));
  if (info.fluxes) result.fluxes = completed(*info.fluxes, result.parameters);
  if (recording.covariance)
    result.covariance = covariance(averages, mean_products(state.history, layout, info.shape), info);
  std::atomic<std::size_t> strays = 0;
  result.draws = choose_draws(state.draws, recording.draws_per_chain, info, threads, strays);
  if (strays > 0) {
    result.warnings.push_back(
        fmt::format("rounding has left {} outside the constraints, too far to be put back; try {}",
                    counted(strays, "draw"), option("float", "64")));
    result.trustworthy = false;
  }
  if (recording.joins_draws && result.draws.chains % joined_chains == 0 && result.draws.chains > 0) {
    result.draws.per_chain *= result.draws.chains / joined_chains;
    result.draws.chains = joined_chains;
  }
  result.events = decode_events(state.events, info);
  const std::vector<std::string> odd_draws =
      add_quantiles_and_check_draws(result, state.draws, info, threads);
  for (std::string& doubt : find_doubts(averages, odd_draws, state, info, length)) {
    result.warnings.push_back(std::move(doubt));
    result.trustworthy = false;
  }
  if (state.history.time < time_to_visit_modes(state, info, layout)) {
    result.warnings.push_back(
        fmt::format("the run was too short to visit each mode often; raise {} to {:.0f}", option("time"),
                    std::ceil(time_to_visit_modes(state, info, layout))));
    result.trustworthy = false;
  }
  if (info.has_unknown_tails) judge_tails(result, state.draws, info);
  summarise_functions(state, info, recording, layout, threads, result);
  if (info.is_users_own && result.run.bound_violations > 0)
    result.warnings.push_back(fmt::format(
        "a rate was slightly above its bound {}; check the target's bound, and give it a margin for rounding",
        counted(result.run.bound_violations, "time")));
  return result;
}

}  // namespace carom::detail
