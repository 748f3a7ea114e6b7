// The repair of rounded draws.
#include "geometry/repair.hpp"

#include <gmock/gmock.h>

#include <algorithm>

#include "geometry/problems.hpp"
#include "geometry/region.hpp"

namespace carom::test {
namespace {

using detail::DrawRepair;

DrawRepair repair_of(const Problem& problem, const std::vector<double>& centre) {
  return {problem, centre, std::vector(centre.size(), 1.0), detail::find_region(problem).dependents};
}

TEST(DrawRepair, LeavesAFeasibleDrawAlone) {
  const DrawRepair repair =
      repair_of(uniform_on(2, {bound(0, 0, 1), between(-inf, {1, 1}, 1)}), {0.25, 0.25});
  std::vector<double> x{0, 0.999, -7};
  repair(x);
  EXPECT_THAT(x, testing::ElementsAre(0, 0.999, -7));
}

TEST(DrawRepair, PutsOnlyTheBrokenVariableOnItsBound) {
  const DrawRepair repair =
      repair_of(uniform_on(3, {bound(-inf, 0, 0.1), between(-inf, {0, 0, -49}, -1)}), {0, 0, 1});
  std::vector<double> x{0.1F, 5, 0.02040816};
  repair(x);
  EXPECT_THAT(x, testing::ElementsAre(0.1, 5, testing::DoubleEq(1.0 / 49)));
  EXPECT_GE(49 * x[2], 1);
}

TEST(DrawRepair, MakesHiddenEqualitiesExact) {
  const DrawRepair repair = repair_of(uniform_on(4, {between(0, {1, -1}, inf), between(0, {0, 1, -1}, inf),
                                                     between(0, {-1, 0, 1}, inf), bound(0.1, 3, 0.1)}),
                                      {1, 1, 1, 0.1});
  std::vector<double> x{0.3, 0.3 + 1e-8, 0.3 - 1e-8, 0.1F};
  repair(x);
  EXPECT_THAT(x, testing::ElementsAre(testing::DoubleNear(0.3, 2e-8), x[0], x[0], 0.1));
}

TEST(DrawRepair, MendsALongOrderLocally) {
  Random random(3);
  std::vector<double> centre(many), draw(many);
  for (std::size_t j = 0; j < many; ++j) {
    centre[j] = static_cast<double>(j) / many;
    draw[j] = random.uniform();
  }
  std::ranges::sort(draw);
  for (double& value : draw) value *= 1 + 1e-7 * random.normal();
  ASSERT_FALSE(std::ranges::is_sorted(draw));
  std::vector<double> x = draw;
  DrawRepair(increasing(many), centre, std::vector(many, 1e-3))(x);
  EXPECT_TRUE(std::ranges::is_sorted(x));
  EXPECT_TRUE(std::ranges::equal(x, draw, [](double a, double b) { return std::abs(a - b) < 1e-6; }));
}

TEST(DrawRepair, MendsRoundedBoundaryPointsOfRandomPolytopes) {
  for (std::uint64_t seed = 0; seed < 60; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const std::size_t variables = 3 + random.below(8), hidden = seed % 3;
    const RandomPolytope polytope(random, variables, seed % 2 == 0 ? 0 : 8, hidden);
    const auto& constraints = polytope.problem.constraints;
    const detail::Region region = detail::find_region(polytope.problem);
    const DrawRepair repair(polytope.problem, polytope.centre, polytope.scales, region.dependents);
    for (int ray = 0; ray < 30; ++ray) {
      const Eigen::VectorXd boundary = region.interior + step_to_wall(region, polytope.scales, random);
      std::vector<double> x;
      for (const double value : boundary) x.push_back(static_cast<float>(value));
      repair(x);
      for (std::size_t j = 0; j < variables; ++j) ASSERT_NEAR(x[j], boundary[j], 1e-3 * polytope.scales[j]);
      for (std::size_t i = 0; i < constraints.size(); ++i) {
        const bool is_equality = hidden > 0 && i + hidden + 1 >= constraints.size();
        Constraint reversed = constraints[i];
        std::ranges::reverse(reversed.terms);
        ASSERT_GE(std::min(slack_at(constraints[i], x), slack_at(reversed, x)),
                  is_equality ? -1e-14 * magnitude_at(reversed, x) : 0);
      }
    }
  }
}

TEST(DrawRepair, DoesNotPassCoarseErrorsToAFinelyKnownVariable) {
  const Problem problem = uniform_on(3, {between(1, {1, 1, 1}, 1)});
  for (std::size_t fine = 0; fine < 3; ++fine) {
    std::vector<double> centre(3, 0.25), scale(3, 0.1), x(3, 0.25 + 1e-8);
    centre[fine] = 0.5;
    scale[fine] = 1e-9;
    x[fine] = 0.5 + 1e-9;
    DrawRepair(problem, centre, scale, detail::find_region(problem).dependents)(x);
    EXPECT_EQ(x[fine], 0.5 + 1e-9);
    EXPECT_NEAR(x[0] + x[1] + x[2], 1, 3e-16);
  }
}

TEST(DrawRepair, MendsADrawBesideAThinWedgeWhereItIs) {
  const Problem problem =
      uniform_on(2, {bound(0, 0, 1), between(0, {-1, 1}, inf), between(0, {1 + 1e-9, -1}, inf)});
  const DrawRepair repair = repair_of(problem, {0.5, 0.5 + 2.5e-10});
  for (double a = 0.01; a < 1; a += 0.01) {
    std::vector<double> x{a, static_cast<float>(a)};
    repair(x);
    EXPECT_NEAR(x[0], a, 1e-7);
    for (const Constraint& wall : problem.constraints) EXPECT_GE(slack_at(wall, x), 0);
  }
}

TEST(DrawRepair, DoesNotHideAFaultBeyondRounding) {
  const DrawRepair repair = repair_of(uniform_on(3, {between(-inf, {1, 1}, 1), bound(0, 2, 1)}), {0, 0, 0.5});
  std::vector<double> x{0.75, 0.5, -1e-9};
  repair(x);
  EXPECT_THAT(x, testing::ElementsAre(0.75, 0.5, 0));
}

}  // namespace
}  // namespace carom::test
