// Optima, needless bounds, loops and refusals on networks of reactions.
#include "geometry/network.hpp"

#include <gmock/gmock.h>

#include "carom/read.hpp"
#include "geometry/implied_bounds.hpp"
#include "geometry/linear_program.hpp"
#include "geometry/optimum.hpp"
#include "problems.hpp"

namespace carom::test {
namespace {

using testing::HasSubstr;

constexpr std::size_t network_reactions = 24;

/// Each reaction turns one metabolite into one or two others, or is an exchange. It can rest, so it is
/// feasible.
std::vector<Constraint> random_network(std::mt19937& engine) {
  constexpr std::size_t metabolites = 11;
  std::vector<Constraint> constraints(metabolites, Constraint{{}, 0, 0});
  for (std::size_t j = 0; j < network_reactions; ++j) {
    const std::size_t first = engine() % metabolites;
    for (std::size_t k = 0, count = 1 + engine() % 3; k < count; ++k)
      constraints[(first + k * (1 + j % 5)) % metabolites].terms.push_back(
          {j, k == 0 ? -1 : 0.5 * static_cast<double>(1 + engine() % 3)});
    constraints.push_back(bound(engine() % 4 == 0 ? -10 : 0, j, engine() % 6 == 0 ? 3 : 1000));
  }
  return constraints;
}

/// By Clp.
double outside_extreme(std::span<const Constraint> constraints, std::size_t variable, bool greatest) {
  std::vector<detail::LinearProgram::Column> columns(network_reactions, {0, -1e7, 1e7});
  columns[variable].cost = greatest ? -1 : 1;
  detail::LinearProgram program(columns);
  for (const Constraint& row : constraints) program.add_row(row.terms, row.lower, row.upper);
  EXPECT_TRUE(program.solve());
  return program.solution()[variable];
}

TEST(Networks, ExtremesAreClpsWithAndWithoutTheImpliedBounds) {
  std::mt19937 engine(1);
  std::size_t dropped = 0;
  for (int trial = 0; trial < 60; ++trial) {
    const std::vector<Constraint> constraints = random_network(engine);
    const std::vector<detail::Row> rows = detail::merged_rows(constraints);
    const std::vector<bool> implied = detail::implied_bounds(rows, network_reactions);
    std::vector<Constraint> fewer;
    for (const detail::Row& row : rows) {
      Constraint& kept = fewer.emplace_back(Constraint{row.terms, row.lower, row.upper});
      if (row.terms.size() != 1 || row.is_equality()) continue;
      if (implied[2 * row.terms[0].parameter]) kept.lower = -inf;
      if (implied[2 * row.terms[0].parameter + 1]) kept.upper = inf;
      dropped += kept.lower != row.lower && row.lower == 0 ? 1 : 0;
    }
    for (std::size_t j = 0; j < network_reactions; ++j) {
      for (const bool greatest : {false, true}) {
        const double truth = outside_extreme(constraints, j, greatest);
        EXPECT_NEAR(detail::extreme_value(rows, network_reactions, {{j, 1}}, greatest).value_or(inf), truth,
                    1e-6);
        EXPECT_NEAR(outside_extreme(fewer, j, greatest), truth, 1e-6) << trial;
      }
    }
  }
  EXPECT_GT(dropped, 60);
}

/// `in` feeds a, `ab` and `ba` join a to b, and b goes to `growth` in threes or to `waste`.
Problem small_network(const std::vector<std::string>& changes = {}) {
  Problem problem{{"in", "ab", "ba", "growth", "waste"}};
  constrain(problem, {"0 <= in <= 10", "0 <= ab..waste <= 1000", "in - ab + ba == 0",
                      "ab - ba - 3*growth - waste == 0"});
  problem.network = {{{3, 1}}, true, {0, 3, 4}, 1000, problem.constraints.size()};
  constrain(problem, changes);
  return problem;
}

TEST(Networks, LoopsAreWhatOnlyDefaultBoundsStop) {
  EXPECT_THAT(detail::reactions_in_loops(small_network(), {}), testing::ElementsAre(1, 2));
  EXPECT_THAT(detail::reactions_in_loops(small_network({"ba <= 50"}), {}), testing::IsEmpty());
  EXPECT_THAT(detail::reactions_in_loops(small_network(), std::vector<std::size_t>{1}), testing::IsEmpty());
}

TEST(Networks, TheWholeOptimumIsAFlatFace) {
  Problem problem = small_network();
  EXPECT_EQ(require_fraction_of_optimum(problem, 1), 10.0 / 3);
  const detail::Region region = detail::find_region(problem);
  EXPECT_EQ(region.basis.cols(), 1);
  EXPECT_EQ(region.interior[0], 10);
  EXPECT_EQ(region.interior[4], 0);
}

TEST(Networks, AMinimisedObjectiveGivesUpTheSameShare) {
  Problem problem = small_network({"growth >= 2"});
  problem.network = {{{0, 1}}, false};
  EXPECT_EQ(require_fraction_of_optimum(problem, 0.75), 6);
  EXPECT_EQ(problem.constraints.back().upper, 7.5);
  EXPECT_THROW(require_fraction_of_optimum(problem, 90), InputError);
}

TEST(Networks, ARefusalSaysHowMuchIsPossible) {
  const auto refusal = [](const std::vector<std::string>& changes) {
    try {
      detail::find_region(small_network(changes));
    } catch (const InputError& error) {
      return std::string(error.what());
    }
    return std::string();
  };
  EXPECT_THAT(refusal({"growth >= 4"}), testing::AllOf(HasSubstr("satisfies\n  growth >= 4\n  0 <= in <= 10"),
                                                       HasSubstr("keep growth at 3.33333 or less")));
  EXPECT_THAT(refusal({"growth == 1", "ab == 0"}), HasSubstr("growth == 1\n  ab == 0"));
  EXPECT_THAT(refusal({"in == 1", "growth >= 1"}), HasSubstr("keep in at 3 or more"));
}

}  // namespace
}  // namespace carom::test
