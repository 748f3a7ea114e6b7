// Interior points of very large sparse sets.
#include <gmock/gmock.h>

#include <algorithm>

#include "geometry/problems.hpp"
#include "geometry/region.hpp"

namespace carom::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;

Eigen::VectorXd checked_interior(const Problem& problem) {
  Eigen::VectorXd x = detail::find_sparse_interior(problem);
  EXPECT_TRUE(
      std::ranges::all_of(problem.constraints, [&](const auto& wall) { return slack_at(wall, x) > 0; }));
  return x;
}

std::string sparse_refusal(const Problem& problem) {
  return refusal([&] { detail::find_sparse_interior(problem); });
}

TEST(SparseInterior, KeepsALongOrderNearTheOrigin) {
  EXPECT_LE(checked_interior(increasing(many)).cwiseAbs().maxCoeff(), 2);
}

TEST(SparseInterior, FitsAnOrderBetweenBounds) {
  Problem problem = increasing(many, {bound(-3, 0, inf), bound(-inf, many / 2, -2.5), bound(7, many - 1, 8)});
  problem.model = Uniform{};
  checked_interior(problem);
}

TEST(SparseInterior, TakesASimplex) {
  Problem problem = uniform_on(many, {between(-inf, std::vector<double>(many, 1), 1)});
  for (std::size_t j = 0; j < many; ++j) problem.constraints.push_back(bound(0, j, inf));
  checked_interior(problem);
}

TEST(SparseInterior, TakesGeneralWalls) {
  for (std::uint64_t seed = 0; seed < 30; ++seed) {
    Random random(seed);
    checked_interior(RandomPolytope(random, 2 + seed, 4, 0).problem);
  }
}

TEST(SparseInterior, QuotesAContradictionAlongAnOrder) {
  EXPECT_THAT(sparse_refusal(increasing(many, {bound(1, 0, inf, "first"), bound(-inf, many - 1, 0, "last")})),
              AllOf(HasSubstr("empty"), HasSubstr("  first\n  last\n  increasing\n")));
}

TEST(SparseInterior, RefusesEqualities) {
  EXPECT_THAT(sparse_refusal(increasing(3, {between(1, {1, 1, 1}, 1, "sum")})),
              HasSubstr("equality, and there is one in 'sum'"));
  EXPECT_THAT(sparse_refusal(increasing(3, {between(0, {1, 0, -1}, inf, "back")})),
              HasSubstr("'back', 'increasing'"));
  EXPECT_THAT(sparse_refusal(increasing(many, {bound(1, 0, inf), bound(-inf, many - 1, 1)})),
              HasSubstr("equality"));
}

TEST(SparseInterior, RefusesAnUnboundedUniformLaw) {
  Problem problem = increasing(many, {bound(0, 0, inf)});
  problem.model = Uniform{};
  EXPECT_THAT(sparse_refusal(problem), AllOf(HasSubstr("unbounded"), HasSubstr("'x100000' can rise")));
}

}  // namespace
}  // namespace carom::test
