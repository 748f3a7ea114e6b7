// A flow's formulas against numerical ones.
#include <gtest/gtest.h>

#include <random>

#include "carom/detail/flow/harmonic.hpp"
#include "carom/detail/flow/straight.hpp"

namespace carom::truths {
namespace {

using detail::Motion;

struct LacksWalls {
  static constexpr bool accelerates = false;
  static auto flight(auto time) { return detail::StraightFlow::flight(time); }
};
static_assert(!detail::FlowPart<LacksWalls>);

template <class Flow>
class Flows : public testing::Test {};
using FlowTypes = testing::Types<detail::StraightFlow, detail::HarmonicFlow>;
TYPED_TEST_SUITE(Flows, FlowTypes);

TYPED_TEST(Flows, IntegralsAndWallsAreThoseOfThePath) {
  std::mt19937_64 generator(1);
  std::uniform_real_distribution<double> uniform(-1, 1);
  for (int trial = 0; trial < 200; ++trial) {
    const Motion<double> a{uniform(generator), 3 * uniform(generator)};
    const Motion<double> b{uniform(generator), uniform(generator)};
    const double wall = TypeParam::time_to_wall(TypeParam::urgency(a, -1.0, 2.0));
    const double time = std::min(wall, detail::HarmonicFlow::longest_flight);
    constexpr int steps = 2000;
    double sums[3] = {};
    for (int i = 0; i <= steps; ++i) {
      const auto so_far = TypeParam::flight(time * i / steps);
      const double place = so_far.end(a).place;
      const double weight = (i == 0 || i == steps ? 1 : 2 + 2 * (i % 2)) * time / (3 * steps);
      sums[0] += weight * place;
      sums[1] += weight * place * place;
      sums[2] += weight * place * so_far.end(b).place;
      ASSERT_LE(std::abs(place - 0.5), 1.5 + 1e-12);
    }
    const auto flight = TypeParam::flight(time);
    EXPECT_NEAR(flight.integrals(a).sum, sums[0], 1e-9);
    EXPECT_NEAR(flight.integrals(a).square, sums[1], 1e-9);
    EXPECT_NEAR(flight.product_integral(a, b), sums[2], 1e-9);
    if (time == wall) {
      EXPECT_NEAR(std::abs(flight.end(a).place - 0.5), 1.5, 1e-12);
    }
  }
}

}  // namespace
}  // namespace carom::truths
