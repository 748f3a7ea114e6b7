// The harmonic flow and tested legs against known answers, with each rare branch forced in turn.
#include <gmock/gmock.h>
#include <hwy/targets.h>

#include "sampling/truths.hpp"

namespace carom::truths {
namespace {

using detail::LegPlan;

constexpr Family all_harmonic_families[] = {Family::logistic, Family::probit, Family::poisson,
                                            Family::gaussian, Family::cloglog};

Options harmonic_in(int float_bits, double target_ess = 20'000) {
  Options options = harmonic(target_ess);
  options.float_bits = float_bits;
  return options;
}

Result without_sigma(Result result) {
  EXPECT_TRUE(result.trustworthy);
  result.parameters.resize(2);
  return result;
}

/// Its mean lies outside, and each variable has two walls.
Known normal_in_a_box() {
  Problem problem{{"x1", "x2"},
                  Gaussian{{-2, 0.5}, {{0, 0, 2}, {1, 0, -1.5}, {1, 1, 3}}, Gaussian::Form::precision}};
  constrain(problem, {"0 <= x1 <= 1", "1 <= x2 <= 3"});
  return {problem,
          integrate([](double s, double t) { return std::array{s, 1 + 2 * t, 1.0}; },
                    [](double a, double b) {
                      return -(2 * (a + 2) * (a + 2) - 3 * (a + 2) * (b - 0.5) + 3 * (b - 0.5) * (b - 0.5)) /
                             2;
                    })};
}

TEST(Harmonic, SamplesTruncatedNormalsWithNoTest) {
  for (const Known& known : {normal_on_triangle(), normal_in_a_box()}) {
    for (const int float_bits : {32, 64}) {
      const Result result = sample(known.problem, harmonic_in(float_bits, 200'000));
      EXPECT_TRUE(agrees(without_sigma(result), known.truth)) << float_bits;
      EXPECT_EQ(result.run.events.candidates + result.run.events.bounces, 0U);
    }
  }
}

TEST(Harmonic, IntegratesTheProductsOfAFreeNormal) {
  Options options = harmonic(400'000);
  options.covariance = true;
  const Result result =
      sample({{"a", "b"}, Gaussian{{1e6, -3}, {{0, 0, 4}, {1, 0, -1.5}, {1, 1, 1}}}}, options);
  EXPECT_TRUE(agrees(result, {{1e6, 2}, {-3, 1}}));
  // The covariance errs by no more than the product of the sds does.
  EXPECT_NEAR(result.covariance[1], -1.5,
              5 * (result.parameters[0].sd_mcse + 2 * result.parameters[1].sd_mcse));
}

TEST(Harmonic, FindsAPosteriorFarOutInATail) {
  Problem problem{{"x"}, Gaussian{{0}, {{0, 0, 1}}}, {{.terms = {{0, 1}}, .lower = 40}}};
  const double mean = detail::normal_hazard(40.0).value;
  EXPECT_TRUE(agrees(sample(problem, harmonic()), {{mean, std::sqrt(1 - mean * (mean - 40))}}));
}

/// The other variables make the harmonic flow the cheaper, however far out the first one lies.
TEST(Auto, GetsTheSpreadOfOneRemoteVariableAmongMany) {
  constexpr std::size_t size = 100;
  Problem problem{{}, Gaussian{std::vector<double>(size)}};
  for (std::size_t i = 0; i < size; ++i) {
    problem.names.push_back("x" + std::to_string(i));
    std::get<Gaussian>(problem.model).matrix.push_back({i, i, 1});
  }
  for (const auto& [lower, width] :
       {std::pair{3.0, 50.0}, {8.0, 50.0}, {20.0, 50.0}, {100.0, 50.0}, {20.0, 0.01}, {1.0, 0.1}}) {
    problem.constraints = {{.terms = {{0, 1}}, .lower = lower, .upper = lower + width}};
    const double reach = std::min(width, 20 / lower);
    std::vector<Moments> truth(size, {0, 1});
    truth[0] = integrate([&](double s, double t) { return std::array{reach * s, t, 1.0}; },
                         [low = lower](double x, double) { return -x * (low + x / 2); })[0];
    truth[0].mean += lower;
    for (const int float_bits : {0, 32})
      EXPECT_TRUE(agrees(sample(problem, {.device = Device::cpu, .float_bits = float_bits}), truth))
          << lower << ' ' << width << ' ' << float_bits;
  }
}

TEST(Harmonic, TakesToTestedLegsWhereTheWallsLeaveLittleOfTheLaw) {
  const Gaussian standard{{0, 0}, {{0, 0, 1}, {1, 1, 1}}};
  const Known sliver{{{"x", "y"}, standard, {{.terms = {{0, 1}}, .lower = 0, .upper = 1e-7}}},
                     {{5e-8, 1e-7 / std::sqrt(12)}, {0, 1}}};
  const Known tail{{{"x", "y"}, standard, {{.terms = {{0, 1}}, .lower = 1e4}}}, {{1e4 + 1e-4, 1e-4}, {0, 1}}};
  for (const Known& known : {sliver, tail, flat_triangle()}) {
    const Result result = sample(known.problem, harmonic(100'000));
    EXPECT_GT(result.run.legs, 0);
    EXPECT_TRUE(agrees(without_sigma(result), known.truth));
  }
}

class TestedLegs : public testing::TestWithParam<Family> {};

TEST_P(TestedLegs, GiveTheKnownAnswerByAnyPlan) {
  int float_bits = 32;
  for (const std::optional<double> prior_sd : {std::optional<double>(), std::optional(0.5)}) {
    const Known known = regression_on_triangle(GetParam(), prior_sd);
    EXPECT_TRUE(agrees(without_sigma(sample(known.problem, harmonic_in(float_bits))), known.truth));
    for (const LegPlan plan : {LegPlan{1, 0, 1}, LegPlan{3, 0, 4}, LegPlan{1, 3, 0.6}}) {
      float_bits = 96 - float_bits;
      const Result result = sample_legs_altered(known.problem, harmonic_in(float_bits),
                                                [&](auto& model) { model.plan = plan; });
      EXPECT_TRUE(agrees(without_sigma(result), known.truth)) << plan.legs << ' ' << plan.kicks;
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Families, TestedLegs, testing::ValuesIn(all_harmonic_families));

TEST(Legs, DrawSigmaWithItsKnownLaw) {
  // With a flat prior, RSS / sigma^2 is chi-squared with rows - 2 degrees of freedom.
  constexpr int rows = 40;
  Regression data{Family::gaussian, {std::vector<double>(rows, 1)}};
  for (int row = 0; row < rows; ++row) data.response.push_back(row % 2 == 0 ? 8 : 2);
  const double squares = 9.0 * rows;
  const double mean =
      std::sqrt(squares / 2) * std::exp(std::lgamma((rows - 3) / 2.0) - std::lgamma((rows - 2) / 2.0));
  const double square = squares / (rows - 4);
  EXPECT_TRUE(agrees(sample({{"a"}, data}, harmonic(100'000)),
                     {{5, std::sqrt(square / rows)}, {mean, std::sqrt(square - mean * mean)}}));
}

TEST(Legs, KeepTheirLawWhenEveryLimitBites) {
  const Known known = regression_on_triangle(Family::poisson);
  const auto run = [&](float hardest_kick, std::uint32_t most_reflections) {
    const Result result = sample_legs_altered(known.problem, harmonic(50'000), [&](auto& model) {
      model.plan = {1, 2, 0.5};
      model.hardest_kick = hardest_kick;
      model.most_reflections = most_reflections;
    });
    EXPECT_TRUE(agrees(without_sigma(result), known.truth)) << hardest_kick << ' ' << most_reflections;
    return static_cast<double>(result.run.events.bounces) / static_cast<double>(result.run.events.candidates);
  };
  const double usual_refusals = run(10, 1000);
  EXPECT_NE(run(1e-3F, 1000), usual_refusals);
  EXPECT_GT(run(10, 1), 1.5 * usual_refusals);
}

TEST(Harmonic, KeepsItsLawInRoundsShorterThanALeg) {
  for (const Known& known : {normal_on_triangle(), regression_on_triangle(Family::logistic)}) {
    Options options = harmonic(5000);
    options.chains = 64;
    const Result result =
        sample_with(known.problem, options, [](detail::Prepared& prepared, detail::Program&) {
          prepared.info.costs = {.unit_time = 4e8 / 64 / 0.3, .steady = 4e8 / 64 / 0.3};
        });
    EXPECT_TRUE(agrees(without_sigma(result), known.truth));
  }
}

TEST(Harmonic, GivesTheKnownAnswersWithEveryInstructionSet) {
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    for (const Known& known :
         {normal_in_a_box(), regression_on_triangle(Family::cloglog), binary_regression_on_triangle()})
      for (const int float_bits : {32, 64})
        EXPECT_TRUE(agrees(sample(known.problem, harmonic_in(float_bits)), known.truth))
            << hwy::TargetName(target);
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(Harmonic, GivesTheSameBitsOnAnyThreadsAndDrawsWithinTheWalls) {
  for (const Known& known : {normal_on_triangle(), binary_regression_on_triangle()}) {
    Options options = harmonic();
    options.chains = 70;
    options.draws_per_chain = 200;
    const Result one = sample(known.problem, options);
    options.threads = 3;
    EXPECT_EQ(sample(known.problem, options).draws.values, one.draws.values);
    for (std::size_t k = 0; k < one.draws.values.size(); k += 2) {
      const double* x = &one.draws.values[k];
      ASSERT_TRUE(x[0] >= 0 && x[1] >= 0 && x[0] + 2 * x[1] <= known.problem.constraints.back().upper);
    }
  }
}

TEST(Harmonic, SaysWhyItCannotTakeAProblem) {
  const auto expect_refusal = [](const Problem& problem, const Options& options, const char* words) {
    EXPECT_THAT([&] { sample(problem, options); },
                testing::ThrowsMessage<InputError>(testing::HasSubstr(words)));
  };
  expect_refusal({{"a"}, Regression{Family::gaussian, {{1, 1, 1, 1, 1, 1}}, {1, 2, 3, 4, 5, 6}}}, harmonic(),
                 "sigma");
  expect_refusal(normal_on_triangle().problem, {.sampler = Sampler::harmonic, .refresh_rate = 1},
                 "refresh_rate");
  expect_refusal(normal_on_triangle().problem, {.sampler = Sampler::harmonic, .max_events = 1}, "events");
  const Problem huge{{"a"}, Regression{Family::poisson, {{1}}, {1e9}}};
  expect_refusal(huge, harmonic_in(32), "too large");
  // Its log is as good as normal.
  EXPECT_TRUE(agrees(sample(huge, harmonic()), {{std::log(1e9), std::sqrt(1e-9)}}));
}

TEST(Auto, TakesTheSamplerWithLessWork) {
  const auto chosen = [](const Problem& problem, Options options = {}) {
    options.device = Device::cpu;
    options.target_ess = 400;
    return sample(problem, options).run.sampler;
  };
  EXPECT_EQ(chosen(paper_problem(1000, 40)), Sampler::harmonic);
  EXPECT_EQ(chosen(paper_problem(200'000, 5)), Sampler::bps);
  EXPECT_EQ(chosen(flat_triangle().problem), Sampler::billiard);
  Problem normal{{"x"}, Gaussian{{0}, {{0, 0, 1}}}, {{.terms = {{0, 1}}, .lower = 0}}};
  EXPECT_EQ(chosen(normal), Sampler::harmonic);
  for (const Options& straight : {Options{.velocity = Velocity::sphere}, Options{.refresh_rate = 1},
                                  Options{.boundary = Boundary::diffuse}, Options{.precondition = false},
                                  Options{.gradient = Gradient::full}, Options{.max_events = 1}})
    EXPECT_EQ(chosen(normal, straight), Sampler::bps);
  normal.constraints[0].lower = 1000;
  EXPECT_EQ(chosen(normal), Sampler::bps);
}

TEST(Auto, WarmsUpFewerChainsForAShortRun) {
  const Problem problem = normal_on_triangle().problem;
  const RunInfo brief = sample(problem, {.device = Device::cpu, .target_ess = 1000}).run;
  EXPECT_LT(brief.warmup_time, brief.time);
  EXPECT_LT(brief.chains, sample(problem, {.device = Device::cpu}).run.chains);
}

}  // namespace
}  // namespace carom::truths
