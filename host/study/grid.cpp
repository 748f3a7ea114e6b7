// Expands lists of choices into methods.
#include "study/grid.hpp"

#include <fmt/core.h>

#include "options/spelling.hpp"
#include "support/design.hpp"

namespace carom::detail::study {
namespace {

/// Replaces each method by one for each choice. `apply` returns what the label gains.
template <class Choice, class Apply>
void branch(std::vector<Method>& methods, const std::vector<Choice>& choices, bool baselines_too,
            Apply apply) {
  std::vector<Method> all;
  for (const Method& method : methods) {
    if (choices.empty() || method.algorithm == Algorithm::harmonic ||
        method.algorithm == Algorithm::billiard || (method.is_baseline() && !baselines_too)) {
      all.push_back(method);
      continue;
    }
    for (const Choice choice : choices) {
      Method& copy = all.emplace_back(method);
      copy.label += ' ' + apply(copy.options, choice);
    }
  }
  methods = std::move(all);
}

}  // namespace

std::vector<Method> combine(const MethodLists& lists, const Options& options) {
  std::vector<Method> methods;
  for (const Algorithm algorithm :
       lists.samplers.empty() ? std::vector{algorithm_of(options.sampler)} : lists.samplers)
    methods.push_back({algorithm_names.at(static_cast<std::size_t>(algorithm)), algorithm, options});
  branch(methods, lists.gradients, false, [](Options& own, Gradient gradient) {
    own.gradient = gradient;
    return std::string(spelling(gradient));
  });
  branch(methods, lists.preconditions, true, [](Options& own, bool whitens) {
    own.precondition = whitens;
    return std::string(whitens ? "whitened" : "unwhitened");
  });
  branch(methods, lists.refresh_rates, false, [](Options& own, double rate) {
    own.refresh_rate = rate;
    return fmt::format("refresh {}", rate);
  });
  return methods;
}

std::vector<Method> paper_methods() {
  const Options plain{.precondition = false};
  const Options subsampled{
      .velocity = Velocity::sphere, .precondition = false, .gradient = Gradient::cv, .float_bits = 32};
  return {{"MALA", Algorithm::mala, plain},
          {"HMC", Algorithm::hmc, plain},
          {"the paper's BPS", Algorithm::bps, subsampled},
          {"carom's BPS", Algorithm::bps, {}}};
}

Problem with_fewer_rows(const Problem& problem, std::size_t rows) {
  const auto thinned_view = [&](ColumnView values) {
    std::vector<double> kept(values.size == 0 ? 0 : rows);
    for (std::size_t k = 0; k < kept.size(); ++k) kept[k] = values[k * values.size / rows];
    return kept;
  };
  const auto thinned = [&](const std::vector<double>& values) {
    return thinned_view({values.data(), values.size()});
  };
  const auto& all = std::get<Regression>(problem.model);
  Regression data{
      all.family,   {}, thinned(all.response), thinned(all.trials), thinned(all.offset), all.intercept,
      all.prior_sd, {}, thinned(all.weights),  all.priors};
  for (std::size_t j = 0; j < column_count(all); ++j) data.columns.push_back(thinned_view(column_of(all, j)));
  return {problem.names, std::move(data), problem.constraints, problem.factors};
}

}  // namespace carom::detail::study
