// From a metabolic model and the user's changes to bounds, balances and measurements.
#include "input/flux/model.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <unordered_map>

#include "carom/error.hpp"
#include "options/mention.hpp"
#include "support/limits.hpp"
#include "support/messages.hpp"

namespace carom::detail {
namespace {

MetabolicModel read_either_format(const Text& file) {
  const char first = file.content[file.content.find_first_not_of(" \t\r\n")];
  if (first == '<') return read_sbml(file);
  if (first == '{') return read_cobra_json(file);
  throw InputError(
      fmt::format("{} is neither SBML nor COBRA JSON. cobrapy converts other formats, with write_sbml_model "
                  "or save_json_model.",
                  file.name));
}

/// Each side apart, so that a refusal can quote the one that it means.
void add_flux_bounds(Problem& problem, std::size_t reaction, double lower, double upper) {
  const auto add = [&](double least, double most, std::string_view relation, double limit) {
    problem.constraints.push_back({{{reaction, 1}},
                                   least,
                                   most,
                                   fmt::format("{} {} {}", problem.names[reaction], relation, limit + 0.0)});
  };
  if (!(lower <= upper && lower < HUGE_VAL && upper > -HUGE_VAL))
    throw InputError(
        fmt::format("no flux of {} lies between its bounds {} and {}. Give the lower one first, with {}",
                    in_quotes(problem.names[reaction]), lower, upper, option("bound")));
  if (lower == upper) return add(lower, upper, "==", lower);
  if (lower > -HUGE_VAL) add(lower, HUGE_VAL, ">=", lower);
  if (upper < HUGE_VAL) add(-HUGE_VAL, upper, "<=", upper);
}

class FluxProblem {
 public:
  explicit FluxProblem(MetabolicModel model) : model_(std::move(model)) {
    if (model_.reactions.empty()) fail("it has no reactions. Is it the right file?");
    problem_.notes.push_back(fmt::format("Read {} and {} from {}",
                                         counted(model_.reactions.size(), "reaction"),
                                         counted(model_.metabolites.size(), "metabolite"), model_.source));
    fill_missing_bounds();
    open_boundary();
    name_reactions();
  }

  Problem with(const FluxOptions& options) && {
    const Changes changed = changed_bounds(options);
    Network& network = problem_.network.emplace(Network{.maximises = model_.maximises});
    for (std::size_t j = 0; j < model_.reactions.size(); ++j) {
      const Reaction& reaction = model_.reactions[j];
      const double lower = reaction.lower.value_or(0), upper = reaction.upper.value_or(0);
      if (!changed.contains(j)) add_flux_bounds(problem_, j, lower, upper);
      if (reaction.objective != 0) network.objective.push_back({j, reaction.objective});
      if (reaction.shares.size() == 1) network.exchanges.push_back(j);
    }
    network.default_bound = default_bound();
    add_balances();
    network.own_constraints = problem_.constraints.size();
    for (const auto& [j, bounds] : changed) add_flux_bounds(problem_, j, bounds.first, bounds.second);
    measure(options.measurements);
    return std::move(problem_);
  }

 private:
  using Changes = std::map<std::size_t, std::pair<double, double>>;

  [[noreturn]] void fail(std::string_view message) const {
    throw InputError(fmt::format("{}: {}", model_.source, message));
  }

  void fill_missing_bounds() {
    std::vector<std::string> unbounded;
    for (Reaction& reaction : model_.reactions) {
      if (!reaction.lower || !reaction.upper) unbounded.push_back(reaction.id);
      reaction.lower = reaction.lower.value_or(reaction.is_reversible ? -usual_flux_bound : 0);
      reaction.upper = reaction.upper.value_or(usual_flux_bound);
      // Some programs write the largest double for infinity.
      if (reaction.lower < -1e100) reaction.lower = -HUGE_VAL;
      if (reaction.upper > 1e100) reaction.upper = HUGE_VAL;
    }
    if (unbounded.empty()) return;
    problem_.warnings.push_back(fmt::format(
        "{} lacks a bound for {}. A missing upper bound is taken as {}, and a lower one as 0, or -{} if the "
        "reaction is reversible",
        model_.source, listed(unbounded, 3), usual_flux_bound, usual_flux_bound));
  }

  /// cobrapy gives each boundary species an exchange, and puts those first. Here it has no bounds, so that
  /// the species need not balance, as SBML says.
  void open_boundary() {
    std::set<std::string_view> taken;
    for (const Reaction& reaction : model_.reactions) taken.insert(reaction.id);
    std::vector<Reaction> exchanges;
    for (const std::string& species : model_.boundary) {
      if (taken.contains("EX_" + species))
        unbalanced_.insert(species);
      else
        exchanges.push_back({"EX_" + species, {{species, -1}}, -HUGE_VAL, HUGE_VAL});
    }
    model_.reactions.insert(model_.reactions.begin(), exchanges.begin(), exchanges.end());
    if (!exchanges.empty())
      problem_.notes.push_back(fmt::format("Added {}, such as {}, for the boundary species, as cobrapy does",
                                           counted(exchanges.size(), "exchange"),
                                           in_quotes(exchanges.front().id)));
  }

  void name_reactions() {
    for (const Reaction& reaction : model_.reactions) {
      if (reaction.id.empty()) fail(fmt::format("reaction {} has no ID", problem_.names.size() + 1));
      if (!place_of_.emplace(reaction.id, problem_.names.size()).second)
        fail(fmt::format("two reactions have the ID {}. Rename one", in_quotes(reaction.id)));
      if (!std::isfinite(reaction.objective))
        fail(fmt::format("the objective's coefficient for {} is not finite", in_quotes(reaction.id)));
      problem_.names.push_back(reaction.id);
    }
  }

  /// The commonest bound but 0, if several reactions have it.
  double default_bound() const {
    std::map<double, std::size_t> uses;
    for (const Reaction& reaction : model_.reactions)
      for (const double bound : {reaction.lower.value_or(0), reaction.upper.value_or(0)})
        if (std::isfinite(bound) && bound != 0) ++uses[std::abs(bound)];
    const auto commonest = std::ranges::max_element(uses, {}, [](const auto& use) { return use.second; });
    return commonest != uses.end() && commonest->second > 1 ? commonest->first : HUGE_VAL;
  }

  void add_balances() {
    std::unordered_map<std::string_view, std::size_t> row_of;
    std::vector<Constraint> balances;
    for (const std::string& id : model_.metabolites) {
      if (!row_of.emplace(id, balances.size()).second)
        fail(fmt::format("two metabolites have the ID {}. Rename one", in_quotes(id)));
      balances.push_back({{}, 0, 0, "the balance of " + id});
    }
    for (std::size_t j = 0; j < model_.reactions.size(); ++j) {
      const Reaction& reaction = model_.reactions[j];
      for (const auto& [metabolite, coefficient] : reaction.shares) {
        const auto row = row_of.find(metabolite);
        if (row == row_of.end())
          fail(fmt::format("the reaction {} uses {}, which is not among the metabolites",
                           in_quotes(reaction.id), in_quotes(metabolite)));
        std::vector<Constraint::Term>& terms = balances[row->second].terms;
        if (terms.empty() || terms.back().parameter != j) terms.push_back({j, 0});
        terms.back().coefficient += coefficient;
        if (!std::isfinite(terms.back().coefficient))
          fail(fmt::format("the coefficient of {} in {} is not finite", in_quotes(metabolite),
                           in_quotes(reaction.id)));
      }
    }
    for (std::size_t i = 0; i < balances.size(); ++i) {
      std::erase_if(balances[i].terms, [](const Constraint::Term& term) { return term.coefficient == 0; });
      if (!balances[i].terms.empty() && !unbalanced_.contains(model_.metabolites[i]))
        problem_.constraints.push_back(std::move(balances[i]));
    }
  }

  std::size_t reaction_named(const std::string& id, std::string_view keyword) const {
    auto found = place_of_.find(id);
    if (found == place_of_.end() && id.starts_with("R_")) found = place_of_.find(id.substr(2));
    if (found != place_of_.end()) return found->second;
    throw InputError(fmt::format(
        "{} names {}, but {} has no such reaction, and carom takes no genes. The nearest is {}",
        option(keyword), in_quotes(id), model_.source, in_quotes(nearest_name(id, problem_.names))));
  }

  Changes changed_bounds(const FluxOptions& options) const {
    Changes changed;
    const auto change = [&](const std::string& id, double lower, double upper, std::string_view keyword) {
      const std::size_t j = reaction_named(id, keyword);
      if (changed.try_emplace(j, lower, upper).first->second != std::pair(lower, upper))
        throw InputError(fmt::format("the bounds of {} are changed twice; keep one change", in_quotes(id)));
    };
    for (const auto& [id, lower, upper] : options.bounds) change(id, lower, upper, "bound");
    for (const std::string& id : options.knock_outs) change(id, 0, 0, "knock_out");
    return changed;
  }

  /// Repeated measurements of one flux multiply.
  void measure(std::span<const FluxOptions::Measurement> measurements) {
    if (measurements.empty()) return;
    Gaussian normal{.mean = std::vector<double>(problem_.names.size()), .form = Gaussian::Form::precision};
    std::map<std::size_t, double> precisions;
    for (const auto& [id, mean, sd] : measurements) {
      const std::size_t j = reaction_named(id, "measure");
      if (!(std::isfinite(mean) && sd > 1e-100 && sd < 1e100))
        throw InputError(
            fmt::format("the measurement of {} needs a finite mean and a positive sd. To fix a flux, use {}",
                        in_quotes(id), option("bound")));
      problem_.notes.push_back(
          fmt::format("{} was measured as {}, with sd {}", printable(problem_.names[j]), mean, sd));
      const double precision = 1 / (sd * sd);
      normal.mean[j] += (mean - normal.mean[j]) * (precision / (precisions[j] += precision));
    }
    for (const auto& [j, precision] : precisions) normal.matrix.push_back({j, j, precision});
    problem_.model = std::move(normal);
  }

  MetabolicModel model_;
  Problem problem_;
  std::unordered_map<std::string, std::size_t> place_of_;
  std::set<std::string> unbalanced_;
};

}  // namespace

void ModelTally::add_metabolite(MetabolicModel& model, std::string_view id) {
  if (model.metabolites.size() == limits::polytope_variables)
    throw InputError(fmt::format("the metabolites are past the limit of {}", limits::polytope_variables));
  model.metabolites.push_back(identifier(id));
}

void ModelTally::add_reaction(MetabolicModel& model) {
  if (model.reactions.size() == limits::polytope_variables)
    throw InputError(fmt::format("the reactions are past the limit of {}", limits::polytope_variables));
  model.reactions.emplace_back();
}

void ModelTally::add_share(Reaction& reaction, std::string_view metabolite, double coefficient) {
  if (++shares_ > limits::stoichiometries)
    throw InputError(
        fmt::format("the stoichiometric coefficients are past the limit of {}", limits::stoichiometries));
  reaction.shares.push_back({identifier(metabolite), coefficient});
}

std::string ModelTally::identifier(std::string_view id) {
  if (id.size() > limits::identifier_bytes)
    throw InputError(
        fmt::format("{} is longer than the limit of {} bytes", in_quotes(id), limits::identifier_bytes));
  return std::string(id);
}

Problem flux_problem(const Text& file, const FluxOptions& options) {
  return FluxProblem(read_either_format(file)).with(options);
}

}  // namespace carom::detail

namespace carom {

Problem read_flux_model(const std::string& path, const FluxOptions& options) {
  return detail::flux_problem(detail::read_text(path, detail::model_limits), options);
}

Problem make_flux_problem(MetabolicModel model, const FluxOptions& options) {
  if (std::max(model.reactions.size(), model.metabolites.size()) > detail::limits::polytope_variables)
    throw InputError(fmt::format("{}: the reactions or the metabolites are past the limit of {}",
                                 model.source, detail::limits::polytope_variables));
  return detail::FluxProblem(std::move(model)).with(options);
}

}  // namespace carom
