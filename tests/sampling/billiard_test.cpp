// The billiard against closed forms, its own event log, and versions of it that are wrong on purpose.
#include <gmock/gmock.h>

#include <numbers>

#include "carom/detail/cpu_kernel.hpp"
#include "carom/detail/process/recipes.hpp"
#include "sampling/truths.hpp"

namespace carom::truths {
namespace {

Options billiard(double target_ess = 40'000) {
  return {.threads = 1, .device = Device::cpu, .target_ess = target_ess, .sampler = Sampler::billiard};
}

Known uniform_within(const std::vector<std::string>& constraints, std::vector<Moments> truth) {
  Known known{{}, std::move(truth)};
  constrain(known.problem, constraints);
  return known;
}

Moments beta_moments(double a, double b) { return {a / (a + b), std::sqrt(a * b / (a + b + 1)) / (a + b)}; }

Known sorted_uniforms(int count) {
  std::vector<Moments> truth;
  for (int k = 1; k <= count; ++k) truth.push_back(beta_moments(k, count + 1 - k));
  const std::string all = "x1..x" + std::to_string(count);
  return uniform_within({"0 <= " + all + " <= 1", "increasing(" + all + ")"}, truth);
}

/// So like a disc that its walls keep the angular momentum.
Known regular_polygon(int sides) {
  const double angle = 2 * std::numbers::pi / sides;
  const double corner = 1 / std::cos(angle / 2);
  Known known{{{"x", "y"}}, std::vector(2, Moments{0, corner * std::sqrt((2 + std::cos(angle)) / 12)})};
  for (int k = 0; k < sides; ++k)
    known.problem.constraints.push_back({{{0, std::cos(k * angle)}, {1, std::sin(k * angle)}}, -HUGE_VAL, 1});
  return known;
}

/// a is measured 10,000 sds below its bound, which leaves it exponential; b is measured well inside.
Known far_and_near_measurements() {
  Known known = uniform_within({"0 <= a <= 1", "-1e6 <= b <= 1e6", "0 <= c <= 1"},
                               {{1e-6, 1e-6}, {7, 1e-3}, beta_moments(1, 1)});
  known.problem.model = Gaussian{{-100, 7, 0}, {{0, 0, 1e4}, {1, 1, 1e6}}, Gaussian::Form::precision};
  return known;
}

TEST(Billiard, AgreesWithClosedForms) {
  const double even = 1 / std::sqrt(12.0);
  const std::vector<Known> all = {
      flat_triangle(), measured_triangle(), far_and_near_measurements(), cross_polytope(7),
      sorted_uniforms(60), regular_polygon(300),
      uniform_within({"x1..x70 >= 0", "sum(x1..x70) == 1"}, std::vector(70, beta_moments(1, 69))),
      uniform_within({"0 <= a <= 1e-8", "-1e8 <= b <= 0"}, {{5e-9, 1e-8 * even}, {-5e7, 1e8 * even}}),
      // Tied variables, with a bound from each.
      uniform_within({"a >= 1", "b >= -6", "b == -2*a", "c == a + 5"},
                     {{2, 2 * even}, {-4, 4 * even}, {7, 2 * even}})};
  for (const Known& known : all) {
    for (const int bits : {32, 64}) {
      Options options = billiard();
      options.float_bits = bits;
      EXPECT_TRUE(agrees(sample(known.problem, options), known.truth))
          << &known - all.data() << " in " << bits;
    }
  }
}

/// Here each measurement lies hundreds of its sds from the posterior.
TEST(Billiard, MeasurementsThatPullHardAreNoSlower) {
  Known tied = uniform_within({"0 <= a <= 100", "b == -a", "c == a + d", "0 <= d <= 1e-9"}, {});
  tied.problem.model =
      Gaussian{{15, -10, 11, 0}, {{0, 0, 1e4}, {1, 1, 1e4}, {2, 2, 1e4}}, Gaussian::Form::precision};
  const Moments shared{12, 0.01 / std::sqrt(3.0)};
  tied.truth = {shared, {-12, shared.sd}, shared, {5e-10, 1e-9 / std::sqrt(12.0)}};

  // The measurement is all but exp(-total), which leaves each part exponential.
  Known total = uniform_within({"x1..x200 >= 0", "total == sum(x1..x200)"}, {});
  std::vector<double> mean(201);
  mean.back() = -1e8;
  total.problem.model = Gaussian{mean, {{200, 200, 1e-8}}, Gaussian::Form::precision};
  total.truth.assign(200, {1, 1});
  total.truth.push_back({200, std::sqrt(200.0)});
  for (const Known& known : {tied, total}) {
    const Result result = sample(known.problem, billiard(10'000));
    EXPECT_TRUE(agrees(result, known.truth));
    EXPECT_LT(result.run.time * static_cast<double>(result.run.chains), 30 * 10'000);
  }
}

TEST(Billiard, AVeryFineMeasurementIsResolved) {
  Known known = uniform_within({"0 <= a..b <= 10", "c == a + b"},
                               {{2.5, 5 / std::sqrt(12.0)}, {2.5, 5 / std::sqrt(12.0)}, {5, 1e-9}});
  known.problem.model = Gaussian{{0, 0, 5}, {{2, 2, 1e18}}, Gaussian::Form::precision};
  EXPECT_TRUE(agrees(sample(known.problem, billiard()), known.truth));
}

TEST(Billiard, DrawsThatCannotBeMendedSpoilTheRun) {
  Options options = billiard(2000);
  options.draws_per_chain = 1;
  const Result result =
      sample_with(flat_triangle().problem, options, [](detail::Prepared& prepared, detail::Program&) {
        prepared.info.repair = [](std::span<double> x) { return x[0] < 0.5; };
      });
  EXPECT_FALSE(result.trustworthy);
  EXPECT_THAT(result.warnings, testing::Contains(testing::HasSubstr("outside the constraints")));
}

TEST(Billiard, IsTheDefaultOnlyWhereItCanGo) {
  const Options plain{.threads = 1, .device = Device::cpu, .target_ess = 100};
  EXPECT_EQ(sample(flat_triangle().problem, plain).run.sampler, Sampler::billiard);
  EXPECT_EQ(sample(measured_triangle().problem, plain).run.sampler, Sampler::billiard);
  const Problem too_many_walls = regular_polygon(9001).problem;
  EXPECT_EQ(sample(too_many_walls, plain).run.sampler, Sampler::bps);
  EXPECT_THROW(sample(too_many_walls, billiard()), InputError);
  EXPECT_THROW(sample(normal_on_triangle().problem, billiard()), InputError);
  Options options = billiard();
  options.boundary = Boundary::diffuse;
  EXPECT_THROW(sample(flat_triangle().problem, options), InputError);
}

template <class Alter>
Result sample_billiard_altered(const Problem& problem, Alter alter) {
  return sample_with(problem, billiard(), [&](detail::Prepared& prepared, detail::Program& program) {
    auto& model = std::get<detail::BilliardModel<float>>(prepared.built_in.model);
    alter(model, prepared.built_in.tables);
    program.cpu = built_in_cpu_kernel(prepared.built_in);
  });
}

TEST(Billiard, BeatsAndAnchorsDoNotChangeTheLaw) {
  for (const Known& known : {measured_triangle(), cross_polytope(4)}) {
    for (const auto& pace : {std::pair(0.1F, 1U), std::pair(30.0F, 1000U)}) {
      const auto alter = [&](auto& model, auto& /*tables*/) {
        std::tie(model.longest_beat, model.beats_between_anchors) = pace;
      };
      EXPECT_TRUE(agrees(sample_billiard_altered(known.problem, alter), known.truth)) << pace.first;
    }
  }
}

/// It starts outside a wall, with the measurement beyond that.
TEST(Billiard, AChainOutsideComesBack) {
  Known known = uniform_within({"0 <= a <= 1", "b == 0"}, {});
  known.problem.model = Gaussian{{-100, 0}, {{0, 0, 1e4}}, Gaussian::Form::precision};
  Options options = billiard();
  options.chains = 32;
  const Result result = sample_with(known.problem, options, [](detail::Prepared& prepared, detail::Program&) {
    const detail::ModelInfo& info = prepared.info;
    // The frame's basis follows its centre.
    std::ranges::fill(prepared.info.starts, -1.3 * info.centre[0] / info.frame[2]);
  });
  EXPECT_NEAR(result.parameters[0].mean, 1e-6, 5 * result.parameters[0].mcse);
}

TEST(Billiard, MeansAreThePathsIntegrals) {
  for (const Known& known : {sorted_uniforms(5), measured_triangle(), cross_polytope(3)}) {
    Options options = billiard();
    options.chains = 1;
    options.time = 64;
    options.warmup_time = 4;
    options.float_bits = 64;
    options.max_events = 100'000;
    const Result result = sample(known.problem, options);
    ASSERT_GT(result.events.size(), 30);
    for (std::size_t i = 0; i < result.parameters.size(); ++i) {
      double integral = 0;
      for (std::size_t k = 0; k < result.events.size(); ++k) {
        const Event& event = result.events[k];
        const double span = (k + 1 < result.events.size() ? result.events[k + 1].time : 64) - event.time;
        integral += span * (event.position[i] + span * event.velocity[i] / 2);
      }
      EXPECT_NEAR(result.parameters[i].mean, integral / 64, 1e-9);
    }
  }
}

TEST(Billiard, RecordingChangesNoBit) {
  const Problem problem = cross_polytope(4).problem;
  Options options = billiard(3000);
  const Result plain = sample(problem, options);
  options.draws_per_chain = 500;
  options.max_events = 20;
  options.threads = 2;
  const Result recorded = sample(problem, options);
  EXPECT_EQ(recorded.events.size(), 20);
  EXPECT_EQ(recorded.run.events.reflections, plain.run.events.reflections);
  EXPECT_EQ(recorded.parameters[0].mean, plain.parameters[0].mean);
  EXPECT_EQ(recorded.parameters[0].sd, plain.parameters[0].sd);
}

TEST(Billiard, CovarianceIsDirichlets) {
  Options options = billiard(400'000);
  options.covariance = true;
  const Result result = sample(uniform_within({"a + b + c == 1", "a..c >= 0"}, {}).problem, options);
  // A product of two has an sd below 0.07.
  EXPECT_NEAR(result.covariance.at(1), -1.0 / 36, 5 * 0.07 / std::sqrt(options.target_ess));
}

/// Its walls send a chain back with a half-normal speed, and so forget that fast chains hit more often.
struct HalfNormalMachine : detail::SimdMachine<float> {
  detail::Ticket<float> event_ticket(detail::ChainKey key, std::uint64_t index) {
    const float normal = normals(key, index).first;
    return {normal * normal / 2};
  }
};

struct HalfNormalRecipe {
  template <class Machine>
  static detail::BilliardProcess<HalfNormalMachine> make(const detail::BilliardModel<float>& model) {
    return {model};
  }
};

TEST(Controls, BilliardWithHalfNormalWallsFails) {
  const Known known = flat_triangle();
  const auto alter = [](detail::Prepared& prepared, detail::Program& program) {
    program.cpu =
        make_cpu_kernel(HalfNormalRecipe{}, std::get<detail::BilliardModel<float>>(prepared.built_in.model));
  };
  EXPECT_FALSE(agrees(sample_with(known.problem, billiard(), alter), known.truth));
}

TEST(Controls, BilliardWithNarrowSlicesFails) {
  const Known known = measured_triangle();
  const auto alter = [](auto& model, detail::TableStore& tables) {
    std::vector stiffer(model.energies, model.energies + model.forms.rows);
    for (auto& energy : stiffer) energy.curvature *= 1.2F;
    model.energies = tables.copy<detail::FormEnergy<float>>(stiffer);
  };
  EXPECT_FALSE(agrees(sample_billiard_altered(known.problem, alter), known.truth));
}

}  // namespace
}  // namespace carom::truths
