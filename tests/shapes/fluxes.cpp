// Metabolic models from SBML and COBRA JSON. Names and orders are those that cobrapy 0.32 gives.
#include "input/flux/model.hpp"
#include "support.hpp"

namespace carom::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

Problem model_from(const std::string& bytes, const FluxOptions& options = {}) {
  return detail::flux_problem(detail::decode_text("model", bytes, detail::model_limits), options);
}

std::string from_model(const std::string& bytes) { return ranges_of(model_from(bytes)); }

/// The reaction R_v makes two of M_a. `attributes` and `inside` are the reaction's, and `rest` follows the
/// reactions.
std::string sbml(const std::string& attributes, const std::string& inside = "",
                 const std::string& rest = "") {
  return fmt::format(R"(<?xml version="1.0"?><sbml level="3" xmlns:fbc="f"><model>
<listOfSpecies><species id="M_a"/></listOfSpecies>
<listOfReactions><reaction id="R_v" {}>{}
<listOfProducts><speciesReference id="share" species="M_a" stoichiometry="2"/></listOfProducts></reaction></listOfReactions>
<listOfParameters><parameter id="lo" value="-3"/><parameter id="hi" value="4"/><parameter id="free" value="INF"/></listOfParameters>
{}</model></sbml>)",
                     attributes, inside, rest);
}

std::string json(const std::string& members) {
  return R"({"reactions": [{"id": "v", "metabolites": {"a": 2}, )" + members +
         R"(}], "metabolites": [{"id": "a", "charge": NaN}]})";
}

const std::string fbc_bounds = R"(fbc:lowerFluxBound="lo" fbc:upperFluxBound="hi")";
const std::string json_bounds = R"("lower_bound": -3, "upper_bound": 4)";

TEST(Fluxes, EveryWayToWriteBoundsAgrees) {
  const std::string clean = "1 v in -3 inf; 1 v in -inf 4; 2 v in 0 0";
  const std::string law = R"(<kineticLaw><listOfLocalParameters><localParameter id="LOWER_BOUND" value="-3"/>
      <localParameter id="UPPER_BOUND" value="4"/></listOfLocalParameters></kineticLaw>)";
  const std::string version_1 = R"(<fbc:listOfFluxBounds>
      <fbc:fluxBound fbc:reaction="R_v" fbc:operation="greaterEqual" fbc:value="-3"/>
      <fbc:fluxBound fbc:reaction="R_v" fbc:operation="lessEqual" fbc:value="4"/></fbc:listOfFluxBounds>)";
  expect_results(
      from_model,
      {{sbml(fbc_bounds), clean},
       {sbml("", law), clean},
       {sbml("", "", version_1), clean},
       {sbml(fbc_bounds, R"(<annotation><speciesReference species="M_z"/><reaction/></annotation>)"), clean},
       {as_utf16("\r\n" + sbml(fbc_bounds)), clean},
       {json(json_bounds), clean},
       {json(
            R"("notes": {"lower_bound": 9, "id": "NaN \" Infinity"}, "lower_bound": "-3", "upper_bound": 4.0)"),
        clean}});
}

TEST(Fluxes, InfiniteAndMissingBounds) {
  expect_results(from_model,
                 {{sbml(R"(fbc:lowerFluxBound="lo" fbc:upperFluxBound="free")"), "1 v in -3 inf; 2 v in 0 0"},
                  {json(R"("lower_bound": -Infinity, "upper_bound": "inf")"), "2 v in 0 0"},
                  {sbml(""), "1 v in -1000 inf; 1 v in -inf 1000; 2 v in 0 0"},
                  {sbml(R"(reversible="false")"), "1 v in 0 inf; 1 v in -inf 1000; 2 v in 0 0"}});
  EXPECT_THAT(model_from(sbml("")).warnings, ElementsAre(HasSubstr("lacks a bound for 'v'")));
}

TEST(Fluxes, BoundarySpeciesNeedNotBalanceAndIdsAreCobrapys) {
  const Problem problem = model_from(R"(<sbml level="2"><model><listOfSpecies>
      <species id="M_glc__91__b__93__" boundaryCondition="true"/><species id="M_a"/></listOfSpecies><listOfReactions>
      <reaction id="R_EX_glc__D__40__e__41__"><listOfReactants><speciesReference species="M_glc__91__b__93__"/>
        <speciesReference species="M_a"/></listOfReactants>
        <listOfProducts><speciesReference species="M_a" stoichiometry="4"/></listOfProducts></reaction>
      <reaction id="__946__R_x"/></listOfReactions></model></sbml>)");
  EXPECT_THAT(problem.names, ElementsAre("EX_glc[b]", "EX_glc__D(e)", "βR_x"));
  EXPECT_THAT(ranges_of(problem),
              ::testing::EndsWith("-1 EX_glc[b] -1 EX_glc__D(e) in 0 0; 3 EX_glc__D(e) in 0 0"));
  EXPECT_THAT(ranges_of(problem), ::testing::StartsWith("1 EX_glc__D(e) in"));
}

TEST(Fluxes, OnlyTheActiveObjectiveCounts) {
  const auto objective = [](const char* id, const char* type, int coefficient) {
    return fmt::format(R"(<fbc:objective fbc:id="{}" fbc:type="{}"><fbc:listOfFluxObjectives>
        <fbc:fluxObjective fbc:reaction="R_v" fbc:coefficient="{}"/></fbc:listOfFluxObjectives></fbc:objective>)",
                       id, type, coefficient);
  };
  const Network network = model_from(sbml(fbc_bounds, "",
                                          R"(<fbc:listOfObjectives fbc:activeObjective="b">)" +
                                              objective("a", "maximize", 1) + objective("b", "minimize", 2) +
                                              objective("c", "maximize", 3) + "</fbc:listOfObjectives>"))
                              .network.value();
  EXPECT_FALSE(network.maximises);
  ASSERT_EQ(network.objective.size(), 1);
  EXPECT_EQ(network.objective[0].coefficient, 2);
}

TEST(Fluxes, ChangesReplaceBoundsAndMeasurementsMultiply) {
  const std::string file = json(json_bounds);
  EXPECT_EQ(ranges_of(model_from(file, {.bounds = {{"R_v", -7, HUGE_VAL}}})), "2 v in 0 0; 1 v in -7 inf");
  EXPECT_EQ(ranges_of(model_from(file, {.knock_outs = {"v"}})), "2 v in 0 0; 1 v in 0 0");
  const auto normal =
      std::get<Gaussian>(model_from(file, {.measurements = {{"v", 1, 1}, {"v", 6, 0.5}}}).model);
  EXPECT_DOUBLE_EQ(normal.mean.at(0), 5);
  EXPECT_DOUBLE_EQ(normal.matrix.at(0).value, 5);

  const auto refusal = [&](const FluxOptions& options) {
    return outcome([&](const std::string& bytes) { return ranges_of(model_from(bytes, options)); }, file);
  };
  EXPECT_THAT(refusal({.knock_outs = {"w"}}), HasSubstr("The nearest is 'v'"));
  EXPECT_THAT(refusal({.bounds = {{"v", 1, 0}}}), HasSubstr("lower one first"));
  EXPECT_THAT(refusal({.bounds = {{"v", 0, 1}}, .knock_outs = {"v"}}), HasSubstr("twice"));
  EXPECT_THAT(refusal({.measurements = {{"v", 1, 0}}}), HasSubstr("positive sd"));
}

TEST(Fluxes, RefusalsNameTheCause) {
  const auto assigned = [](const std::string& symbol) {
    return sbml(fbc_bounds, "",
                "<listOfInitialAssignments><initialAssignment symbol=\"" + symbol +
                    "\"/></listOfInitialAssignments>");
  };
  expect_refusals(
      from_model,
      {{R"(<!DOCTYPE sbml [<!ENTITY a SYSTEM "a.txt">]><sbml>&a;</sbml>)", "declares an entity"},
       {sbml(R"(fbc:lowerFluxBound="low")"), "line 3: a bound of 'v' is the parameter 'low'"},
       {assigned("hi"), "'hi' is set by a formula"},
       {assigned("share"), "'share' is set by a formula"},
       {sbml(fbc_bounds, "",
             "<fbc:listOfUserDefinedConstraints><fbc:userDefinedConstraint/></"
             "fbc:listOfUserDefinedConstraints>"),
        "userDefinedConstraint"},
       {sbml(fbc_bounds,
             R"(<listOfReactants><speciesReference species="M_b" stoichiometry="1"/></listOfReactants>)"),
        "uses 'b'"},
       {sbml(fbc_bounds, R"(<listOfReactants><speciesReference species="M_a"/></listOfReactants>)"),
        "no 'stoichiometry'"},
       {sbml(fbc_bounds).substr(0, 200), "cut off"},
       {sbml(fbc_bounds, "<notes>a & b</notes>"), "line 3: the XML is broken"},
       {"<html/>", "not SBML"},
       {json(R"("lower_bound": null)"), "reaction 'v': 'lower_bound' is 'null'"},
       {json(R"("lower_bound": NaN)"), "is NaN"},
       {json(R"("lower_bound": 5, "upper_bound": 4)"), "no flux of 'v'"},
       {json(json_bounds + R"(}, {"id": "v")"), "two reactions have the ID 'v'"},
       {json("\n\n,"), "line 3: the JSON is broken"},
       {json(json_bounds).substr(0, 60), "cut off"},
       {R"({"a": )" + std::string(2000, '['), "nested past the limit"},
       {"{}", "no reactions"},
       {"reactions:\n- id: v", "neither SBML nor COBRA JSON"}});
}

}  // namespace
}  // namespace carom::testing
