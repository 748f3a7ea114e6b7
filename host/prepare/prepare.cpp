// Refuses what does not fit together, then hands the problem to the set-up of its sampler.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "carom/error.hpp"
#include "geometry/network.hpp"
#include "options/mention.hpp"
#include "options/record.hpp"
#include "prepare/measurements.hpp"
#include "prepare/prepared.hpp"
#include "support/design.hpp"
#include "support/families.hpp"
#include "support/limits.hpp"
#include "support/messages.hpp"
#include "support/parameters.hpp"

namespace carom::detail {
namespace {

void require(bool holds, const char* message) {
  if (!holds) throw InputError(message);
}

bool all_finite(const std::vector<double>& values) {
  double zero = 0;
  for (const double value : values) zero += value * 0;
  return zero == 0;
}

void check_regression(const Regression& data, const std::vector<std::string>& names) {
  const std::size_t rows = data.response.size();
  require(rows > 0, "the regression has no rows");
  require(column_count(data) == names.size(), "the regression needs one column for each name");
  for (std::size_t j = 0; j < names.size(); ++j) {
    const ColumnView column = column_of(data, j);
    const std::size_t size = column.values ? column.size : 0;
    if (size != rows)
      throw InputError(fmt::format("the column of {} has {}, and the response has {}", in_quotes(names[j]),
                                   counted(size, "row"), rows));
  }
  require((data.trials.empty() || data.trials.size() == rows) &&
              (data.offset.empty() || data.offset.size() == rows),
          "the regression's trials and offset must be as long as its response");
  require(all_finite(data.response) && all_finite(data.trials) && all_finite(data.offset),
          "the regression's response, trials and offset must be finite");
  check_values(RegressionOptions{.family = data.family, .prior_sd = data.prior_sd});
  const ResponseKind kind = facts_of(data.family).response;
  require(kind == ResponseKind::category ? data.categories.size() >= 2 : data.categories.empty(),
          "an ordinal regression needs at least two categories, and no other has any");
  require(data.df > 0 && std::isfinite(data.df), "the regression's df must be positive and finite");
  for (std::size_t row = 0; row < rows && kind != ResponseKind::measurement; ++row) {
    const double y = data.response[row];
    const double most = kind == ResponseKind::binary     ? observation(data, row).trials
                        : kind == ResponseKind::category ? static_cast<double>(data.categories.size() - 1)
                                                         : INFINITY;
    if (y < 0 || y > most || (kind == ResponseKind::positive && y == 0) ||
        (kind == ResponseKind::category && y != std::floor(y)))
      throw InputError(fmt::format(
          "the response in row {} is {}, outside {}", row + 1, y,
          kind == ResponseKind::positive ? "the positive numbers" : fmt::format("0 to {}", most)));
  }
}

void check_weights(const Regression& data) {
  if (data.weights.empty()) return;
  require(data.weights.size() == data.response.size(),
          "the regression's weights must be as long as its response");
  for (std::size_t row = 0; row < data.weights.size(); ++row)
    if (!(data.weights[row] >= 0 && std::isfinite(data.weights[row])))
      throw InputError(fmt::format("the weight in row {} is {}, and must be finite and not negative", row + 1,
                                   data.weights[row]));
  require(total_weight(data) > 0, "every weight is 0, so no row counts");
}

void check_priors(const Regression& data, const std::vector<std::string>& names) {
  std::vector<bool> has_prior(names.size());
  for (const Prior& prior : data.priors) {
    require(prior.parameter < names.size(), "a prior needs a parameter that exists");
    const std::string name = in_quotes(names[prior.parameter]);
    if (has_prior[prior.parameter]) throw InputError(fmt::format("{} has two priors; keep one", name));
    has_prior[prior.parameter] = true;
    if (!(prior.scale > 0 && prior.df > 0 && std::isfinite(prior.location + prior.scale + prior.df)))
      throw InputError(
          fmt::format("the prior on {} needs finite numbers, and a positive scale and df", name));
  }
}

/// The readers make only sound problems, but a program may fill one in by hand.
void check_problem(const Problem& problem) {
  const std::size_t count = parameter_count(problem);
  require(count > 0, "the problem has no variables");
  for (const Constraint& constraint : problem.constraints) {
    require(!std::isnan(constraint.lower) && !std::isnan(constraint.upper),
            "a constraint's limit is not a number");
    for (const auto& term : constraint.terms)
      require(term.parameter < count && std::isfinite(term.coefficient),
              "a constraint's terms need a parameter that exists and a finite coefficient");
  }
  if (const auto* data = std::get_if<Regression>(&problem.model)) {
    check_regression(*data, problem.names);
    check_weights(*data);
    check_priors(*data, parameter_names(problem));
  }
  if (const auto& network = problem.network) {
    const auto exists = [&](std::size_t j) { return j < problem.names.size(); };
    require(std::ranges::all_of(network->exchanges, exists) &&
                std::ranges::all_of(network->objective, exists, &Constraint::Term::parameter),
            "the network's objective and exchanges need reactions that exist");
  }
  if (const auto* normal = std::get_if<Gaussian>(&problem.model)) {
    require(normal->mean.size() == count && all_finite(normal->mean),
            "the mean needs a finite value for each name");
    for (const Gaussian::Entry& entry : normal->matrix)
      require(entry.row < count && entry.column <= entry.row && std::isfinite(entry.value),
              "the matrix's entries must be finite, and on or below its diagonal");
  }
}

void check_gradient(const Problem& problem, Gradient gradient) {
  if (gradient != Gradient::subsample && gradient != Gradient::cv && gradient != Gradient::cv_importance)
    return;
  const auto* data = std::get_if<Regression>(&problem.model);
  if (!data)
    throw InputError(fmt::format("this {} picks data rows, and only a regression has any; use {}",
                                 option("gradient"), option("gradient", "auto")));
  if (!what_needs_legs(problem).empty()) return;  // It is refused with any gradient.
  const FamilyFacts family = facts_of(data->family);
  if (family.has_sigma)
    throw InputError(
        fmt::format("the {} family's rows add up to one exact quadratic, so there is nothing for this {} to "
                    "subsample; use {}",
                    family.title, option("gradient"), option("gradient", "auto")));
  if (!family.has_largest_curvature)
    throw InputError(fmt::format(
        "this {} has no valid bound for the {} family, whose curvature grows without limit; use {} or full",
        option("gradient"), family.title, option("gradient", "cv2")));
}

/// The frame's centre is about the posterior's mean.
void warn_of_unmet_measurements(const Problem& problem, ModelInfo& info) {
  if (info.sampler == Sampler::harmonic) return;
  std::vector<std::string> unmet;
  for (const auto& [j, mean, precision] : measurements_of(problem).value_or(std::vector<Measurement>()))
    if (std::abs(info.centre[j] - mean) * std::sqrt(precision) > 4)
      unmet.push_back(fmt::format("{} is {} {:.3g}, not {:g}", printable(problem.names[j]),
                                  info.scale[j] > 0 ? "about" : "fixed at", info.centre[j], mean));
  if (unmet.empty()) return;
  const std::size_t count = unmet.size();
  unmet.resize(std::min<std::size_t>(count, 5));
  info.warnings.push_back(
      fmt::format("the posterior lies over 4 sds from {}: {}. Check the signs (uptake is negative) and the "
                  "medium. In a large model, "
                  "sheer volume can also outweigh a measurement; {} cannot be outweighed",
                  counted(count, "measurement"), fmt::join(unmet, "; "), option("bound")));
}

FluxSummary survey_network(const Problem& problem, const Network& network, const ModelInfo& info) {
  begin_step("looking for loops");
  const bool moves = std::ranges::any_of(info.scale, [](double scale) { return scale > 0; });
  FluxSummary fluxes{.dimension = moves ? static_cast<std::size_t>(info.shape.dimension) : 0,
                     .default_bound = network.default_bound,
                     .exchanges = network.exchanges};
  if (const auto* normal = std::get_if<Gaussian>(&problem.model))
    for (const Gaussian::Entry& entry : normal->matrix) fluxes.featured.push_back(entry.row);
  if (std::isfinite(network.default_bound)) fluxes.looped = reactions_in_loops(problem, fluxes.featured);
  for (const Constraint::Term& term : network.objective) fluxes.featured.push_back(term.parameter);
  for (std::size_t i = network.own_constraints; i < problem.constraints.size(); ++i)
    for (const Constraint::Term& term : problem.constraints[i].terms)
      fluxes.featured.push_back(term.parameter);
  return fluxes;
}

}  // namespace

Prepared prepare(const Problem& problem, const SetupSettings& settings) {
  const bool local = settings.dynamics.sampler == Sampler::local_bps;
  const std::size_t limit = local ? limits::sparse_dimension
                            : measurements_of(problem)
                                ? limits::polytope_variables  // Its dimension has a limit too.
                                : limits::dense_dimension;
  // A lone sigma or shape is not counted.
  if (std::max(problem.names.size() + 1, parameter_count(problem)) > limit + 1)
    throw InputError(
        fmt::format("the problem has {} variables, and the limit is {}{}", parameter_count(problem), limit,
                    local ? "" : "; for a sparse precision matrix, use " + option("sampler", "local-bps")));
  check_problem(problem);
  check_gradient(problem, settings.gradient);
  Prepared prepared = local ? prepare_local(problem, settings) : prepare_global(problem, settings);
  ModelInfo& info = prepared.info;
  if (local) info.sampler = Sampler::local_bps;
  if (problem.network) warn_of_unmet_measurements(problem, info);
  if (problem.network) info.fluxes = survey_network(problem, *problem.network, info);
  return prepared;
}

}  // namespace carom::detail
