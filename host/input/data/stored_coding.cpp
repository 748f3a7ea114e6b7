// A Coding as JSON, which users store inside pickled results. It has the formula's text, which is parsed
// again, and the constants that the data gave each variable.
#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "carom/error.hpp"
#include "carom/predict.hpp"
#include "input/data/coding.hpp"
#include "options/spelling.hpp"
#include "options/values.hpp"

namespace carom {
namespace detail {
namespace {

constexpr int coding_format = 1;

using nlohmann::json;

constexpr const char* damaged_coding = "the stored coding of the formula is damaged; fit the model again";

void require_sound(bool holds) {
  if (!holds) throw InputError(damaged_coding);
}

json constants_of(const CodedVariable& coded) {
  json stored{{"scalings", json::array()}, {"levels", coded.levels}};
  for (const auto& [place, scaling] : coded.scalings)
    stored["scalings"].push_back({place, scaling.centre, scaling.spread});
  if (coded.spline) stored["knots"] = coded.spline->knots();
  if (const auto& basis = coded.polynomial) {
    json& polynomial = stored["polynomial"] = {
        {"centre", basis->scaling.centre}, {"spread", basis->scaling.spread}, {"constant", basis->constant}};
    for (const auto& [shift, norm] : basis->steps) polynomial["steps"].push_back({shift, norm});
  }
  return stored;
}

CodedVariable with_constants(const ModelVariable& variable, const json& stored) {
  CodedVariable coded{.variable = variable, .levels = stored.at("levels")};
  for (const json& scaling : stored.at("scalings"))
    coded.scalings[scaling.at(0)] = {scaling.at(1), scaling.at(2)};
  if (variable.spline) {
    const std::vector<double> knots = stored.at("knots");
    require_sound(knots.size() >= 2 * (variable.spline->degree + 1) && std::ranges::is_sorted(knots));
    coded.spline.emplace(*variable.spline, knots);
  } else if (variable.has_basis() && !variable.raw_powers) {
    const json& polynomial = stored.at("polynomial");
    PolynomialBasis basis{{polynomial.at("centre"), polynomial.at("spread")}, polynomial.at("constant")};
    for (const json& step : polynomial.at("steps")) basis.steps.push_back({step.at(0), step.at(1)});
    require_sound(basis.steps.size() == variable.degree);
    coded.polynomial = std::move(basis);
  }
  return coded;
}

std::vector<CodedVariable> with_constants(const std::vector<ModelVariable>& variables, const json& stored) {
  require_sound(stored.size() == variables.size());
  std::vector<CodedVariable> all;
  all.reserve(variables.size());
  for (const ModelVariable& variable : variables)
    all.push_back(with_constants(variable, stored.at(all.size())));
  return all;
}

std::size_t width_of(const CodedVariable& coded) {
  if (!coded.levels.empty()) return coded.levels.size();
  return coded.spline ? coded.spline->width() : std::max<std::size_t>(coded.variable.degree, 1);
}

Problem problem_of(const json& stored) {
  if (stored.at("format") != coding_format)
    throw InputError(
        fmt::format("the stored coding of the formula has format {}, and this carom reads {}; upgrade it",
                    stored.at("format").dump(), coding_format));
  Coding coding{parse_formula(stored.at("formula").get<std::string>()), stored.at("columns")};
  const ModelTerms model = expand_terms(coding.formula, coding.columns);
  coding.variables = with_constants(model.variables, stored.at("variables"));
  coding.offsets = with_constants(model.offsets, stored.at("offsets"));
  for (const json& parts : stored.at("coefficients")) {
    coding.coefficients.emplace_back();
    for (const json& part : parts) {
      const auto [variable, place] =
          coding.coefficients.back().emplace_back(CodedPart{part.at(0), part.at(1)});
      require_sound(variable < coding.variables.size() && place < width_of(coding.variables[variable]));
    }
  }
  Regression data{
      static_cast<Family>(choice_index(stored.at("family").get<std::string>(), spellings(Family{})))};
  data.columns.resize(coding.coefficients.size());
  data.categories = stored.at("categories");
  Problem problem{stored.at("names"), std::move(data)};
  require_sound(problem.names.size() == coding.coefficients.size());
  problem.coding = std::make_shared<Coding>(std::move(coding));
  return problem;
}

}  // namespace
}  // namespace detail

std::string coding_text(const Problem& problem) {
  using namespace detail;
  if (!problem.coding) throw InputError("only a regression that was read with a formula has a coding");
  const Coding& coding = *problem.coding;
  const auto& data = std::get<Regression>(problem.model);
  json stored{
      {"format", coding_format},         {"formula", coding.formula.source}, {"columns", coding.columns},
      {"family", spelling(data.family)}, {"categories", data.categories},    {"names", problem.names},
      {"variables", json::array()},      {"offsets", json::array()},         {"coefficients", json::array()}};
  for (const CodedVariable& coded : coding.variables) stored["variables"].push_back(constants_of(coded));
  for (const CodedVariable& coded : coding.offsets) stored["offsets"].push_back(constants_of(coded));
  for (const std::vector<CodedPart>& parts : coding.coefficients) {
    json& list = stored["coefficients"].emplace_back(json::array());
    for (const auto& [variable, place] : parts) list.push_back({variable, place});
  }
  return stored.dump(-1, ' ', true, json::error_handler_t::replace);
}

Problem problem_from_coding(std::string_view text) {
  try {
    return detail::problem_of(nlohmann::json::parse(text));
  } catch (const nlohmann::json::exception&) {
    throw InputError(detail::damaged_coding);
  }
}

}  // namespace carom
