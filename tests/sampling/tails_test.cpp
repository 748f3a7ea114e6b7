// A count or a chance that the data bound on one side only, under a wide prior: a plain beside a cliff.
#include "sampling/truths.hpp"

namespace carom::truths {
namespace {

/// Four rows with no events, in an arm of their own.
Problem empty_arm(Family family, double prior_sd) {
  return {{"arm"},
          Regression{
              .family = family, .columns = {{1, 1, 1, 1}}, .response = {0, 0, 0, 0}, .prior_sd = prior_sd}};
}

/// The midpoint rule, on a grid that is fine at the cliff and coarse far from it. A cloglog's rows are
/// successes.
Moments empty_arm_truth(Family family, double prior_sd) {
  double sums[3] = {};
  for (int k = 0; k < 40'000; ++k) {
    const double u = -20 + (k + 0.5) * 6e-4;
    const double x = std::sinh(family == Family::cloglog ? -u : u);
    const double chance = family == Family::poisson    ? std::exp(-std::exp(x))
                          : family == Family::cloglog  ? -std::expm1(-std::exp(x))
                          : family == Family::logistic ? 1 / (1 + std::exp(x))
                                                       : std::erfc(x / M_SQRT2) / 2;
    const double share = std::cosh(u) * std::pow(chance, 4) * std::exp(-x * x / (2 * prior_sd * prior_sd));
    for (int power = 0; power < 3; ++power) sums[power] += share * std::pow(x, power);
  }
  return {sums[1] / sums[0], std::sqrt(sums[2] / sums[0] - std::pow(sums[1] / sums[0], 2))};
}

TEST(Tails, AnArmWithNoEventsUnderAnyPrior) {
  for (const Family family : {Family::poisson, Family::logistic, Family::probit}) {
    for (const double prior_sd : {10.0, 100.0, 1e3, 1e6}) {
      for (const Options& options : {on_cpu(), harmonic()}) {
        const Result result = sample(empty_arm(family, prior_sd), options);
        EXPECT_TRUE(result.trustworthy);
        EXPECT_TRUE(agrees(result, {empty_arm_truth(family, prior_sd)})) << prior_sd;
      }
    }
  }
}

/// A cloglog's failures are a Poisson's zeros, which the test above has. Its successes have a curve of their
/// own.
TEST(Tails, ACloglogArmWithNoFailuresUnderAnyPrior) {
  for (const double prior_sd : {10.0, 1e3, 1e6}) {
    Problem problem = empty_arm(Family::cloglog, prior_sd);
    std::get<Regression>(problem.model).response = {1, 1, 1, 1};
    const Result result = sample(problem, on_cpu());
    EXPECT_TRUE(result.trustworthy);
    EXPECT_TRUE(agrees(result, {empty_arm_truth(Family::cloglog, prior_sd)})) << prior_sd;
  }
}

TEST(Tails, AHorizonThatComesInAtEveryStepDoesNotChangeTheLaw) {
  for (const Family family : {Family::poisson, Family::logistic}) {
    Options options = on_cpu(100'000);
    options.gradient = Gradient::full;
    const auto run = [&](float change) {
      return sample_altered(empty_arm(family, 5), options,
                            [&](auto& model) { model.caps.predictor_change = change; });
    };
    const Result result = run(1e-3F);
    EXPECT_TRUE(agrees(result, {empty_arm_truth(family, 5)}));
    EXPECT_LT(result.run.events.candidates, run(1e3F).run.events.candidates);
  }
}

}  // namespace
}  // namespace carom::truths
