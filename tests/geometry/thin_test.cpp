// Thin sets are told from flat and empty ones at any scale, or refused.
#include "geometry/thin.hpp"

#include <gmock/gmock.h>

#include "geometry/linear_program.hpp"
#include "geometry/precise.hpp"
#include "geometry/problems.hpp"
#include "support/watch.hpp"

namespace carom::test {
namespace {

using detail::find_region;
using detail::Precise;
using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

Problem wedge(double slope) {
  return uniform_on(
      2, {bound(0, 0, 1, "range"), between(0, {-1, 1}, inf, "floor"), between(0, {slope, -1}, inf, "roof")});
}

std::string verdict_on(const Problem& problem) {
  return refusal([&] { find_region(problem); });
}

TEST(Precise, ReadsDecimalsAsWritten) {
  const auto number = Precise::as_written;
  EXPECT_TRUE((number(0.1) + number(0.2) - number(0.3)).is_zero());
  EXPECT_TRUE((number(2e-6).inverse() - number(500000)).is_zero());
  const Precise small = number(1.000000000000001) - number(1);
  EXPECT_TRUE(small.is_sure());
  EXPECT_NEAR(small.value(), 1e-15, 1e-30);
}

TEST(Precise, KnowsWhenItHasLostANumberThatIsNotZero) {
  const auto number = Precise::as_written;
  const Precise lost = number(0.1) + number(1e-60) + number(0.2) - number(0.3);
  EXPECT_FALSE(lost.is_zero());
  EXPECT_FALSE(lost.is_sure());
}

TEST(Precise, ForgivesOnlyWhatTheRoundingOfItsInputsCanCause) {
  const auto number = Precise::as_written;
  EXPECT_TRUE((number(1.0 / 3) + number(2.0 / 3) - number(1)).is_zero());
  EXPECT_TRUE((number(3) * number(0.333333333333333) - number(1)).is_zero());
  EXPECT_NEAR((number(1.0 / 3) + number(1e-18) - number(1.0 / 3)).value(), 1e-18, 1e-30);
}

TEST(ThinSet, IsNoPoint) {
  for (const double slope : {1.001, 1.000000001, 1.000000000001}) {
    const detail::Region region = find_region(wedge(slope));
    EXPECT_EQ(region.basis.cols(), 2) << slope;
    EXPECT_EQ(region.walls.size(), 3) << slope;
  }
  EXPECT_EQ(find_region(wedge(1)).basis.cols(), 1);
  EXPECT_EQ(find_region(wedge(0.999999999999999)).basis.cols(), 0);
}

TEST(ThinSet, IsRefusedByNameWhereDoublesCannotHoldIt) {
  for (const double slope : {1.000000000000025, 1.00000000000001, 1.000000000000001})
    EXPECT_THAT(verdict_on(wedge(slope)),
                AllOf(HasSubstr("thin"), HasSubstr("'floor', 'roof'"), Not(HasSubstr("range"))));
  EXPECT_THAT(verdict_on(uniform_on(
                  2, {bound(1, 0, inf), bound(0, 1, inf), between(-inf, {1, 1}, 1.00000000000001)})),
              HasSubstr("thin"));
}

TEST(ThinSet, IsJudgedWhereThePosteriorLies) {
  const detail::Region region = find_region(uniform_on(2, {between(0, {-1, 1}, 1e-9, "slab")}));
  const auto bits = [&](double place, double length) {
    return detail::bits_to_resolve(region, Eigen::Vector2d(place, place + 5e-10),
                                   Eigen::Vector2d(length, length));
  };
  EXPECT_EQ(bits(0, 1e-8), 32);
  EXPECT_EQ(bits(0, 1), 64);
  EXPECT_THAT(refusal([&] { bits(1e6, 1); }), AllOf(HasSubstr("thin"), HasSubstr("'slab'")));
}

TEST(ThinSet, KeepsAWallThatCutsItAtAGlancingAngle) {
  Problem problem = wedge(1.00000000002);
  problem.constraints.push_back(between(-1e-11, {1.000000000005, -1}, inf, "cut"));
  EXPECT_EQ(find_region(problem).walls.size(), 4);
}

TEST(ThinSet, IsBoundedOnlyIfItsWallsMeet) {
  const auto verdict = [](double slope) {
    const Problem problem = uniform_on(3, {between(0, {1, 1, 1}, inf), between(0, {1, -1}, inf),
                                           between(-inf, {1, -slope}, 1), between(0, {0, 1, -1}, 1)});
    return refusal([&] { detail::require_posterior(problem, find_region(problem), 1); });
  };
  EXPECT_EQ(verdict(0.99999999999), "accepted");
  EXPECT_THAT(verdict(1), HasSubstr("unbounded"));
  EXPECT_THAT(verdict(1.00000000001), HasSubstr("unbounded"));
}

TEST(FlatSet, MayBeWrittenInRoundedNumbers) {
  const detail::Region region = find_region(uniform_on(
      3, {bound(1.0 / 3, 0, 1), bound(2.0 / 3, 1, 1), bound(0, 2, 1), between(-inf, {1, 1, 1}, 1)}));
  EXPECT_EQ(region.basis.cols(), 0);
  EXPECT_EQ(region.interior, Eigen::Vector3d(1.0 / 3, 2.0 / 3, 0));
}

TEST(FlatSet, MayRepeatAnEqualityWhoseLimitLostDigits) {
  const double limit = 1e-3 / 7;
  const auto repeated = [&](double other) {
    return uniform_on(2, {between(limit, {1.0 / 3, -1.0 / 7}, limit), between(other, {1, -3.0 / 7}, other)});
  };
  EXPECT_EQ(find_region(repeated(3 * limit + 1e-16)).basis.cols(), 1);
  EXPECT_THAT(verdict_on(repeated(3 * limit + 1e-10)), HasSubstr("empty"));
}

TEST(FlatSet, IsNotInferredForATermBelowTheOthersRounding) {
  EXPECT_THAT(verdict_on(uniform_on(3, {bound(1.0 / 3, 0, 1), bound(2.0 / 3, 1, 1), bound(0, 2, 1),
                                        between(-inf, {1, 1, -1e-20}, 1)})),
              HasSubstr("thin"));
}

// Each flow is 4e-8 times the one before, down to 1e-108.
TEST(TinyRange, IsToldFromZeroAtAnyDepth) {
  constexpr std::size_t flows = 16;
  Problem problem = uniform_on(flows);
  for (std::size_t j = 0; j < flows; ++j) {
    problem.constraints.push_back(bound(0, j, 1000));
    if (j > 0) problem.constraints.push_back({{{j - 1, 2e-6}, {j, -50}}, 0, 0});
  }
  const detail::Region region = find_region(problem);
  ASSERT_EQ(region.basis.cols(), 1);
  EXPECT_NEAR(region.interior[flows - 1] / region.interior[0] / std::pow(4e-8, flows - 1), 1, 1e-12);
  problem.constraints.push_back(bound(-inf, flows - 1, 0));
  EXPECT_EQ(find_region(problem).basis.cols(), 0);
}

TEST(SetUp, StopsInsideALinearProgram) {
  std::vector<detail::LinearProgram::Column> columns(2, {.cost = 1});
  detail::LinearProgram program(columns);
  program.add_row(detail::Terms{{0, 1}, {1, 2}}, 1, inf);
  program.add_row(detail::Terms{{0, 2}, {1, 1}}, 1, inf);
  std::atomic<bool> stop = true;
  Options options;
  options.stop = &stop;
  const detail::Watch watch({options.on_progress, options.stop});
  EXPECT_THROW(static_cast<void>(program.solve()), detail::Stopped);
  stop = false;
  ASSERT_TRUE(program.solve());
  EXPECT_NEAR(program.solution()[0], 1.0 / 3, 1e-9);
}

}  // namespace
}  // namespace carom::test
