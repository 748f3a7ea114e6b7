// Reads SBML, with bounds from any version of the fbc package or from kinetic laws.
#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>
#include <set>

#include "carom/error.hpp"
#include "input/encoding.hpp"
#include "input/flux/model.hpp"
#include "input/flux/xml.hpp"
#include "input/number.hpp"
#include "support/limits.hpp"
#include "support/messages.hpp"

namespace carom::detail {
namespace {

/// As cobrapy names it: __45__ stands for the character of that number, and the prefix goes.
std::string cobra_id(std::string_view id, std::string_view prefix) {
  std::string name;
  while (!id.empty()) {
    std::uint32_t code = 0;
    const char* end =
        std::from_chars(id.data() + std::min<std::size_t>(2, id.size()), id.data() + id.size(), code).ptr;
    const std::string_view after = id.substr(end - id.data());
    const bool is_character = code > 0 && code <= 0x10FFFF && (code < 0xD800 || code >= 0xE000);
    if (!id.starts_with("__") || !after.starts_with("__") || !is_character) {
      name += id.front();
      id.remove_prefix(1);
    } else {
      name += code < 0x80
                  ? std::string(1, static_cast<char>(code))
                  : wide_to_utf8("an ID", {reinterpret_cast<const char*>(&code), sizeof code}, "UTF-32LE");
      id = after.substr(2);
    }
  }
  return name.starts_with(prefix) ? name.substr(prefix.size()) : name;
}

class SbmlReader {
 public:
  explicit SbmlReader(const Text& file) : model_{file.name} {
    for_each_element(file,
                     [&](const XmlElement& element) { at_line(element.line(), [&] { visit(element); }); });
  }

  MetabolicModel finish() && {
    for (std::size_t j = 0; j < model_.reactions.size(); ++j) place_of_.emplace(model_.reactions[j].id, j);
    for (const Link& link : links_) at_line(link.line, [&] { follow(link); });
    for (const auto& [id, line] : share_ids_) at_line(line, [&] { require_constant(id); });
    return std::move(model_);
  }

 private:
  /// A number for a reaction, from elsewhere in the file. It is `value` if there is no `parameter`.
  struct Link {
    enum class Role { lower, upper, objective };
    std::size_t line = 0;
    std::string reaction;
    Role role = Role::lower;
    std::string parameter;
    double value = 0;
  };

  template <class Step>
  void at_line(std::size_t line, Step step) const {
    try {
      step();
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}, line {}: {}", model_.source, line, error.what()));
    }
  }

  static std::string text_of(const XmlElement& element, std::string_view attribute) {
    const auto text = element.attribute(attribute);
    if (!text || text->empty())
      throw InputError(fmt::format("this {} has no {}", element.path().back(), in_quotes(attribute)));
    return ModelTally::identifier(*text);
  }

  static double number_of(const XmlElement& element, std::string_view attribute) {
    const std::string text = text_of(element, attribute);
    if (const auto number = parse_limit(text)) return *number;
    throw InputError(fmt::format("the {} {} is not a number", attribute, in_quotes(text)));
  }

  static bool says(const XmlElement& element, std::string_view attribute, bool answer) {
    const auto text = element.attribute(attribute);
    return text == (answer ? "true" : "false") || text == (answer ? "1" : "0");
  }

  void visit(const XmlElement& element) {
    const auto path = element.path();
    const std::string& name = path.back();
    if (path.size() == 1) {
      if (name != "sbml")
        throw InputError(fmt::format("this XML is {}, not SBML. Is it the right file?", in_quotes(name)));
      if (element.attribute("level") == "1")
        throw InputError("carom cannot read SBML of level 1. Convert it to level 2 or 3");
      needs_stoichiometry_ = element.attribute("level") == "3";
    }
    if (path.size() < 3 || path[1] != "model") return;
    const std::string& list = path[2];
    if (list == "listOfObjectives") return visit_objectives(element);
    if (path.size() > 4 && list == "listOfReactions" && path[3] == "reaction")
      return visit_reaction_part(element);
    if (path.size() != 4) return;
    if (name == "species") {
      tally_.add_metabolite(model_, cobra_id(text_of(element, "id"), "M_"));
      if (says(element, "boundaryCondition", true)) model_.boundary.push_back(model_.metabolites.back());
    } else if (name == "parameter") {
      require_room(parameters_.size());
      parameters_[text_of(element, "id")] = parse_limit(element.attribute("value").value_or(""));
    } else if (name == "initialAssignment" || name == "assignmentRule") {
      require_room(computed_.size());
      computed_.insert(text_of(element, name == "assignmentRule" ? "variable" : "symbol"));
    } else if (name == "reaction" && list == "listOfReactions") {
      add_reaction(element);
    } else if (name == "fluxBound") {
      add_flux_bound(element);
    } else if (name == "userDefinedConstraint" || name == "submodel") {
      throw InputError(
          fmt::format("carom cannot read a {}, and the answer would be wrong without it. {}", name,
                      name == "submodel" ? "Flatten the model" : "Give it as a written constraint"));
    }
  }

  static void require_room(std::size_t count) {
    if (count > 10 * limits::polytope_variables)
      throw InputError(
          fmt::format("parameters and bounds are past the limit of {}", 10 * limits::polytope_variables));
  }

  void add_link(Link link) {
    require_room(links_.size());
    links_.push_back(std::move(link));
  }

  void add_reaction(const XmlElement& element) {
    tally_.add_reaction(model_);
    Reaction& reaction = model_.reactions.back();
    reaction.id = cobra_id(text_of(element, "id"), "R_");
    reaction.is_reversible = !says(element, "reversible", false);
    has_fbc_bounds_ = false;
    for (const auto& [attribute, role] :
         {std::pair("lowerFluxBound", Link::Role::lower), std::pair("upperFluxBound", Link::Role::upper)}) {
      if (!element.attribute(attribute)) continue;
      add_link({element.line(), reaction.id, role, text_of(element, attribute)});
      has_fbc_bounds_ = true;
    }
  }

  void visit_reaction_part(const XmlElement& element) {
    const auto path = element.path();
    const std::string& name = path.back();
    Reaction& reaction = model_.reactions.back();
    if (path.size() == 6 && name == "speciesReference" &&
        (path[4] == "listOfReactants" || path[4] == "listOfProducts")) {
      if (element.attribute("id")) share_ids_.emplace_back(text_of(element, "id"), element.line());
      const double amount = needs_stoichiometry_ || element.attribute("stoichiometry")
                                ? number_of(element, "stoichiometry")
                                : 1;
      tally_.add_share(reaction, cobra_id(text_of(element, "species"), "M_"),
                       path[4] == "listOfProducts" ? amount : -amount);
    } else if (path.size() == 7 && name == "stoichiometryMath") {
      throw InputError(
          fmt::format("a stoichiometry of {} is a formula. Write it as a number", in_quotes(reaction.id)));
    } else if (path.size() == 7 && path[4] == "kineticLaw" && !has_fbc_bounds_) {
      const auto id = element.attribute("id");
      if (id == "LOWER_BOUND") reaction.lower = number_of(element, "value");
      if (id == "UPPER_BOUND") reaction.upper = number_of(element, "value");
      if (id == "OBJECTIVE_COEFFICIENT") reaction.objective = number_of(element, "value");
    }
  }

  /// Of version 1 of fbc.
  void add_flux_bound(const XmlElement& element) {
    const std::string operation = text_of(element, "operation");
    const bool is_upper = operation.starts_with("less"), is_lower = operation.starts_with("greater");
    if (!is_upper && !is_lower && operation != "equal")
      throw InputError(
          fmt::format("the operation {} is none of lessEqual, greaterEqual and equal", in_quotes(operation)));
    const std::string reaction = cobra_id(text_of(element, "reaction"), "R_");
    if (!is_upper) add_link({element.line(), reaction, Link::Role::lower, "", number_of(element, "value")});
    if (!is_lower) add_link({element.line(), reaction, Link::Role::upper, "", number_of(element, "value")});
  }

  void visit_objectives(const XmlElement& element) {
    const auto path = element.path();
    if (path.size() == 3) active_objective_ = element.attribute("activeObjective").value_or("");
    if (path.size() == 4 && path.back() == "objective") {
      in_active_objective_ = element.attribute("id") == active_objective_;
      if (in_active_objective_) model_.maximises = !text_of(element, "type").starts_with("min");
    }
    if (path.size() != 6 || path.back() != "fluxObjective" || !in_active_objective_) return;
    is_quadratic_ = is_quadratic_ || element.attribute("variableType") == "quadratic";
    add_link({element.line(), cobra_id(text_of(element, "reaction"), "R_"), Link::Role::objective, "",
              number_of(element, "coefficient")});
  }

  void require_constant(const std::string& id) const {
    if (computed_.contains(id))
      throw InputError(fmt::format(
          "{} is set by a formula, which carom does not evaluate. Give it a plain value", in_quotes(id)));
  }

  double value_of(const Link& link) const {
    if (link.parameter.empty()) return link.value;
    require_constant(link.parameter);
    const auto found = parameters_.find(link.parameter);
    if (found == parameters_.end() || !found->second)
      throw InputError(fmt::format(
          "a bound of {} is the parameter {}, which {}", in_quotes(link.reaction), in_quotes(link.parameter),
          found == parameters_.end() ? "the model does not list" : "has no number for a value"));
    return *found->second;
  }

  void follow(const Link& link) {
    const auto found = place_of_.find(link.reaction);
    if (found == place_of_.end())
      throw InputError(fmt::format("the model has no reaction {}", in_quotes(link.reaction)));
    Reaction& reaction = model_.reactions[found->second];
    const double value = value_of(link);
    if (link.role == Link::Role::lower) reaction.lower = std::max(value, reaction.lower.value_or(value));
    if (link.role == Link::Role::upper) reaction.upper = std::min(value, reaction.upper.value_or(value));
    if (link.role == Link::Role::objective && !is_quadratic_) reaction.objective = value;
  }

  MetabolicModel model_;
  ModelTally tally_;
  std::map<std::string, std::optional<double>> parameters_;
  std::set<std::string> computed_;
  std::vector<std::pair<std::string, std::size_t>> share_ids_;
  std::vector<Link> links_;
  std::map<std::string_view, std::size_t> place_of_;
  std::string active_objective_;
  bool in_active_objective_ = false;
  bool is_quadratic_ = false;  // Such an objective counts as none.
  bool needs_stoichiometry_ = false;
  bool has_fbc_bounds_ = false;
};

}  // namespace

MetabolicModel read_sbml(const Text& file) { return SbmlReader(file).finish(); }

}  // namespace carom::detail
