// A flow's formulas against numerical ones, and a flow from outside the library in the library's event loop.
#include "carom/detail/cpu_kernel.hpp"
#include "carom/detail/process/recipes.hpp"
#include "sampling/truths.hpp"

namespace carom::truths {
namespace {

using detail::Motion;

/// Circles about 0, which keeps a standard normal law as it is.
struct CirclingFlow {
  static constexpr bool accelerates = true;

  template <class Real>
  struct Flight {
    Real time;
    Real cosine;
    Real sine;

    Motion<Real> end(Motion<Real> m) const {
      return {m.place * cosine + m.speed * sine, m.speed * cosine - m.place * sine};
    }
    Real product_integral(Motion<Real> a, Motion<Real> b) const {
      return (a.place * b.place * (time + sine * cosine) + a.speed * b.speed * (time - sine * cosine) +
              (a.place * b.speed + a.speed * b.place) * sine * sine) /
             2;
    }
    detail::Integrals<Real> integrals(Motion<Real> m) const {
      return {m.speed - end(m).speed, product_integral(m, m)};
    }
  };

  template <class Real>
  static Flight<Real> flight(Real time) {
    return {time, std::cos(time), std::sin(time)};
  }

  template <class Real>
  static Real urgency(Motion<Real> m, Real lower, Real upper) {
    const auto toward = [](Real place, Real speed, Real limit) -> Real {
      const Real radius = std::hypot(place, speed);
      if (radius <= limit) return 0;
      const Real time = std::atan2(speed, place) - std::acos(limit / radius);
      return 1 / (speed > 0 ? std::max(time, detail::least_slack<Real>) : time + 2 * static_cast<Real>(M_PI));
    };
    return std::max(toward(m.place, m.speed, upper), toward(-m.place, -m.speed, -lower));
  }

  template <class Real>
  static Real time_to_wall(Real urgency) {
    return 1 / urgency;
  }
};

struct LacksWalls {
  static constexpr bool accelerates = false;
  static auto flight(auto time) { return detail::StraightFlow::flight(time); }
};
static_assert(!detail::FlowPart<LacksWalls>);

template <class Flow>
class Flows : public testing::Test {};
using FlowTypes = testing::Types<detail::StraightFlow, CirclingFlow>;
TYPED_TEST_SUITE(Flows, FlowTypes);

TYPED_TEST(Flows, IntegralsAndWallsAreThoseOfThePath) {
  std::mt19937_64 generator(1);
  std::uniform_real_distribution<double> uniform(-1, 1);
  for (int trial = 0; trial < 200; ++trial) {
    const Motion<double> a{uniform(generator), 3 * uniform(generator)};
    const Motion<double> b{uniform(generator), uniform(generator)};
    const double wall = TypeParam::time_to_wall(TypeParam::urgency(a, -1.0, 2.0));
    const double time = std::min(wall, 7.0);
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

/// With a flat model it never bounces, so the flow alone decides the law.
template <class FlowType>
struct Coasting : detail::Posterior<double> {
  using Flow = FlowType;
};

template <class Flow>
struct CoastingRecipe {
  template <class Machine>
  static detail::GlobalProcess<Machine, detail::Bps, Coasting<Flow>, detail::Polytope<double>> make(
      const detail::GlobalModel<double>& model) {
    return {{Velocity::gaussian}, {{model}}, {model.forms}, {model.dynamics.boundary}, {}};
  }
};

template <class Flow>
testing::AssertionResult samples_a_truncated_normal(Boundary boundary) {
  const auto flat = [](double, double) { return 0; };
  Options options = on_cpu();
  options.precondition = false;
  options.float_bits = 64;
  options.boundary = boundary;
  detail::ModelInfo frame;
  const Result result = sample_with(
      on_triangle({}, 6, flat).problem, options, [&](detail::Prepared& prepared, detail::Program& program) {
        frame = prepared.info;
        program.cpu = detail::make_cpu_kernel(CoastingRecipe<Flow>{},
                                              std::get<detail::GlobalModel<double>>(prepared.built_in.model));
      });
  const auto normal = [&](double a, double b) {
    return -(std::pow((a - frame.centre[0]) / frame.scale[0], 2) +
             std::pow((b - frame.centre[1]) / frame.scale[1], 2)) /
           2;
  };
  return agrees(result, on_triangle({}, 6, normal).truth);
}

TEST(Flow, OneThatIsWrittenOutsideTheLibraryGivesItsOwnLaw) {
  // Only a diffuse wall needs the coordinates to fly along with the forms.
  EXPECT_TRUE(samples_a_truncated_normal<CirclingFlow>(Boundary::reflect));
  EXPECT_TRUE(samples_a_truncated_normal<CirclingFlow>(Boundary::diffuse));
  EXPECT_FALSE(samples_a_truncated_normal<detail::StraightFlow>(Boundary::reflect));
}

}  // namespace
}  // namespace carom::truths
