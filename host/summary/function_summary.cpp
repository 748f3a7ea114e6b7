#include "summary/function_summary.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "engine/path_point.hpp"
#include "options/mention.hpp"
#include "summary/diagnostics.hpp"
#include "summary/estimate.hpp"
#include "support/messages.hpp"
#include "support/parallel.hpp"

namespace carom::detail {
namespace {

/// Sets the quantiles from every stored draw, and returns each answer's tail index.
std::vector<double> read_stored_draws(const DrawStore& store, const ModelInfo& info,
                                      const Recording& recording, int threads, std::span<Estimate> answers) {
  const std::size_t width = info.centre.size() + recording.derived;
  const std::size_t count = store.times.size() * store.chains;
  std::vector<double> points(count * width);
  const auto point = [&](std::size_t k) { return std::span(points).subspan(k * width, width); };
  parallel_for(store.times.size(), threads, [&](std::size_t time) {
    for (std::size_t chain = 0; chain < store.chains; ++chain) {
      write_parameters(info, &store.times[time][chain * info.centre.size()],
                       point(time * store.chains + chain));
      write_derived(info, recording, point(time * store.chains + chain));
    }
  });
  std::vector<double> indices(answers.size());
  parallel_for(answers.size(), threads, [&](std::size_t answer) {
    std::vector<double> values(count);
    for (std::size_t k = 0; k < count; ++k) values[k] = answer_at(info, recording, answer, point(k));
    set_quantiles(answers[answer], values);
    indices[answer] = tail_index(values, answers[answer].q50);
  });
  return indices;
}

void add_answer_draws(const ModelInfo& info, const Recording& recording, int threads, Draws& draws) {
  const std::size_t variables = info.centre.size();
  const std::size_t count = recording.answers.size();
  draws.answers.resize(draws.chains * draws.per_chain * count);
  parallel_for(draws.chains, threads, [&](std::size_t chain) {
    std::vector<double> x(variables + recording.derived);
    for (std::size_t k = chain * draws.per_chain; k < (chain + 1) * draws.per_chain; ++k) {
      std::copy_n(&draws.values[k * variables], variables, x.begin());
      write_derived(info, recording, x);
      for (std::size_t answer = 0; answer < count; ++answer)
        draws.answers[k * count + answer] = answer_at(info, recording, answer, x);
    }
  });
}

void judge_answers(std::span<const Estimate> answers, std::span<const double> indices, std::size_t derived,
                   bool has_modes, Result& result) {
  std::vector<std::string> scarce, unmoved, meanless, heavy;
  for (std::size_t k = 0; k < answers.size(); ++k) {
    const Estimate& answer = answers[k];
    if (answer.ess.value_or(INFINITY) < least_trusted_ess) scarce.push_back(answer.name);
    if (!answer.ess && k < derived && (answer.mean == 0 || answer.mean == 1)) unmoved.push_back(answer.name);
    if (indices[k] < 2 && !has_modes)
      (indices[k] < 1.3 && k < derived ? meanless : heavy).push_back(answer.name);
  }
  if (!unmoved.empty())
    result.warnings.push_back(
        fmt::format("{} never changed. Unless the constraints rule that out, a change is only too rare for "
                    "this run to see, and an "
                    "mcse of 0 does not say that it cannot happen",
                    listed(unmoved)));
  if (!heavy.empty())
    result.warnings.push_back(fmt::format(
        "the tails of {} are so heavy that the mean, sd and mcse are rough; rely on the quantiles",
        listed(heavy)));
  if (!meanless.empty())
    result.warnings.push_back(
        fmt::format("the tails of {} are too heavy for a mean or an sd, as a ratio's are if its divisor can "
                    "be near 0. Read only "
                    "the quantiles, or constrain the divisor",
                    listed(meanless)));
  if (!scarce.empty())
    result.warnings.push_back(
        fmt::format("the ESS of {} is below {}, too low to trust the estimates or their errors",
                    listed(scarce), least_trusted_ess));
  result.trustworthy &= meanless.empty() && scarce.empty();
}

}  // namespace

void summarise_functions(const RunState& state, const ModelInfo& info, const Recording& recording,
                         const ChainLayout& layout, int threads, Result& result) {
  const std::vector<Average> averages =
      state.function_origins.empty() ? std::vector<Average>()
                                     : average(state.function_history, layout, recording.function_shape());
  std::vector<Estimate> answers;
  for (std::size_t f = 0; f < averages.size(); ++f) {
    const bool is_answer = f >= recording.functions.size();
    const PathFunction& function =
        is_answer ? recording.answers[f - recording.functions.size()] : recording.functions[f];
    set_quantiles((is_answer ? answers : result.functions)
                      .emplace_back(estimate(function.name, averages[f], state.function_origins[f], 1)),
                  {});
  }
  if (recording.answers.empty()) return;
  if (answers.empty()) {
    result.warnings.push_back(
        fmt::format("the run was too short for derived values and predictions; raise {}", option("time")));
    result.trustworthy = false;
    return;
  }
  const std::vector<double> indices = read_stored_draws(state.draws, info, recording, threads, answers);
  judge_answers(answers, indices, recording.derived, info.rarest_share < 1, result);
  add_answer_draws(info, recording, threads, result.draws);
  const auto first_prediction = answers.begin() + static_cast<std::ptrdiff_t>(recording.derived);
  result.derived.assign(answers.begin(), first_prediction);
  result.predictions.assign(first_prediction, answers.end());
}

}  // namespace carom::detail
