// MALA and HMC against known answers, and biased versions of them that the same checks reject.
#include <gtest/gtest.h>

#include <cmath>
#include <functional>
#include <random>

#include "carom/read.hpp"
#include "run/stages.hpp"
#include "study/hamiltonian.hpp"
#include "study/runner.hpp"

namespace carom::detail::study {
namespace {

/// The mean and the mean square of each parameter in turn.
using Moments = std::vector<double>;
using Transition = std::function<void(HamiltonianChain&)>;

/// The largest error, in standard errors.
double worst_score(const Target& target, HamiltonianChain chain, const Transition& move,
                   const Moments& truth) {
  constexpr std::size_t batch_size = 4000;
  BatchMeans series(truth.size(), batch_size);
  for (std::size_t k = 0; k < batch_size; ++k) move(chain);
  for (std::size_t k = 0; k < batch_count * batch_size; ++k) {
    move(chain);
    Moments values;
    for (const double x : target.parameters_at(chain.position())) values.insert(values.end(), {x, x * x});
    series.add(values);
  }
  double worst = 0;
  const std::vector<Measurement> found = series.measurements();
  for (std::size_t i = 0; i < truth.size(); ++i) {
    EXPECT_GT(joint_ess({&found[i], 1}), 500) << "too few for the check to mean much";
    worst = std::max(worst, std::abs(found[i].mean - truth[i]) / std::sqrt(found[i].mean_variance));
  }
  return worst;
}

void expect_moments(const Problem& problem, const Moments& truth) {
  const Target target(problem, setup_settings({.threads = 1}).pilot);
  const Plan plan;
  const Runner runner(plan, problem, &target, [] {});
  for (const Algorithm algorithm : {Algorithm::mala, Algorithm::hmc}) {
    for (const bool whitened : {false, true}) {
      const double size = runner.first_step({"", algorithm, {.precondition = whitened}}, 1);
      const HamiltonianChain chain(target, algorithm == Algorithm::hmc ? 5 : 1, whitened, 2);
      // Varying the size keeps a fixed trajectory from falling in step with a nearly normal target.
      int turn = 0;
      const auto move = [&](HamiltonianChain& own) { own.step(size * (++turn % 2 ? 1 : 0.7)); };
      EXPECT_LT(worst_score(target, chain, move, truth), 5)
          << algorithm_names.at(static_cast<std::size_t>(algorithm)) << (whitened ? ", whitened" : "");
    }
  }
}

Problem constrained(Problem problem, const std::vector<std::string>& constraints) {
  constrain(problem, constraints);
  return problem;
}

Problem triangle() { return constrained({}, {"x >= 0", "y >= 0", "x + 2*y <= 1"}); }
Moments triangle_moments() { return {1.0 / 3, 1.0 / 6, 1.0 / 6, 1.0 / 24}; }

Problem half_normal() {
  return constrained(read_gaussian("0,3", "4,1;1,1", Gaussian::Form::covariance), {"x1 >= 0"});
}
Moments half_normal_moments() {
  const double mean = 2 * std::sqrt(2 / M_PI);
  return {mean, 4, 3 + mean / 4, 10 + 6 * mean / 4};
}

/// Twelve rows with an intercept, a slope in [0, 1.5], an offset and a prior.
Problem small_regression(Family family, double trials) {
  Regression data{.family = family, .columns = {{}, {}}, .intercept = 0, .prior_sd = 2};
  for (int row = 0; row < 12; ++row) {
    data.columns[0].push_back(1);
    data.columns[1].push_back(row / 6.0 - 1);
    data.offset.push_back(row % 2 * 0.3);
    data.response.push_back(std::fmod(row * row % 7, family == Family::poisson ? 5 : trials + 1));
    if (trials > 1) data.trials.push_back(trials);
  }
  return constrained({{"a", "b"}, data}, {"0 <= b <= 1.5"});
}

double log_density(const Regression& data, double a, double b) {
  double sum = -b * b / 8;
  for (std::size_t row = 0; row < data.response.size(); ++row) {
    const double eta = a + b * data.columns[1][row] + data.offset[row];
    const double y = data.response[row];
    const auto chance = [&](double x) {
      return data.family == Family::probit ? std::erfc(-x / M_SQRT2) / 2 : 1 / (1 + std::exp(-x));
    };
    const double failures = (data.trials.empty() ? 1 : data.trials[row]) - y;
    sum += data.family == Family::poisson ? y * eta - std::exp(eta)
                                          : y * std::log(chance(eta)) + failures * std::log(chance(-eta));
  }
  return sum;
}

Moments by_quadrature(const Regression& data) {
  Moments sums(4);
  double total = 0;
  for (int i = -60; i <= 60; ++i) {
    for (int j = 0; j < 150; ++j) {
      const double a = i / 12.0, b = (j + 0.5) / 100;
      const double weight = std::exp(log_density(data, a, b));
      total += weight;
      sums = {sums[0] + weight * a, sums[1] + weight * a * a, sums[2] + weight * b, sums[3] + weight * b * b};
    }
  }
  for (double& sum : sums) sum /= total;
  return sums;
}

std::vector<Problem> small_regressions() {
  return {small_regression(Family::logistic, 1), small_regression(Family::logistic, 3),
          small_regression(Family::probit, 1), small_regression(Family::poisson, 1)};
}

TEST(Baselines, SampleATriangle) { expect_moments(triangle(), triangle_moments()); }

TEST(Baselines, SampleACorrelatedHalfNormal) { expect_moments(half_normal(), half_normal_moments()); }

TEST(Baselines, StayOnAnEquality) {
  expect_moments(constrained({}, {"a + b + c == 1", "a..c >= 0"}),
                 {1.0 / 3, 1.0 / 6, 1.0 / 3, 1.0 / 6, 1.0 / 3, 1.0 / 6});
}

TEST(Baselines, MatchQuadratureInEachFamily) {
  for (const Problem& problem : small_regressions())
    expect_moments(problem, by_quadrature(std::get<Regression>(problem.model)));
}

TEST(Baselines, SampleSigmaToo) {
  // For 1..20 about their mean, sigma^2 is inverse gamma with shape 9 and scale 665 / 2.
  Regression data{.family = Family::gaussian, .columns = {std::vector<double>(20, 1)}};
  for (int y = 1; y <= 20; ++y) data.response.push_back(y);
  const double square = 665.0 / 16;
  expect_moments({{"a"}, data}, {10.5, 10.5 * 10.5 + square / 20,
                                 std::sqrt(665.0 / 2) * std::tgamma(8.5) / std::tgamma(9), square});
}

TEST(Baselines, TheChecksRejectLangevinWithNoMetropolisTest) {
  const Problem problem = half_normal();
  const Target target(problem, setup_settings({.threads = 1}).pilot);
  std::mt19937_64 random(1);
  std::normal_distribution<double> normal;
  const auto move = [&](HamiltonianChain& chain) {
    chain.propose(1, VectorXd{{normal(random), normal(random)}}, INFINITY);
  };
  EXPECT_GT(worst_score(target, {target, 1, true, 2}, move, half_normal_moments()), 5);
}

TEST(Baselines, TheChecksRejectProposingAgainUntilInside) {
  const Problem problem = triangle();
  const Target target(problem, setup_settings({.threads = 1}).pilot);
  const auto move = [](HamiltonianChain& chain) {
    while (!chain.step(0.7)) continue;
  };
  EXPECT_GT(worst_score(target, {target, 1, true, 2}, move, triangle_moments()), 5);
}

TEST(Baselines, PayForEachLeapfrogStepInsideTheDomainOnly) {
  const Problem problem = triangle();
  const Target target(problem, setup_settings({.threads = 1}).pilot);
  HamiltonianChain chain(target, 5, true, 1);
  const VectorXd start = chain.position();
  EXPECT_FALSE(chain.propose(100, VectorXd::Ones(2), INFINITY));
  EXPECT_EQ(chain.position(), start);
  EXPECT_EQ(chain.evaluations(), 1);
  EXPECT_TRUE(chain.propose(0.1, -start, INFINITY));
  EXPECT_TRUE(chain.position().isApprox(start / 2));
  EXPECT_EQ(chain.evaluations(), 6);
}

TEST(Target, HasTheLogDensityAndItsGradient) {
  std::vector<Problem> problems = small_regressions();
  problems.push_back(small_regression(Family::gaussian, 3));
  problems.push_back(paper_problem(300, 5));  // Two whole blocks of rows and part of a third.
  problems.push_back(half_normal());
  for (const Problem& problem : problems) {
    const Target target(problem, setup_settings({.threads = 1}).pilot);
    const VectorXd z = target.start(1) + VectorXd::Constant(target.dimension(), 0.1);
    VectorXd gradient;
    target.energy(z, &gradient);
    for (Index j = 0; j < z.size(); ++j) {
      const VectorXd step = 0.01 * VectorXd::Unit(z.size(), j);
      EXPECT_NEAR(gradient[j], (target.energy(z + step) - target.energy(z - step)) / 0.02, 2e-3);
    }
  }
  for (const Problem& problem : small_regressions()) {
    const Target target(problem, setup_settings({.threads = 1}).pilot);
    const auto error = [&](double a, double b) {
      return target.energy(target.coordinates_at(std::array{a, b})) +
             log_density(std::get<Regression>(problem.model), a, b);
    };
    EXPECT_NEAR(error(0.2, 0.1), error(-1, 1.4), 1e-4);
  }
}

TEST(Tuning, ComesCloseToTheBestStepWhateverTheUnits) {
  const Problem problem = constrained({{"x1", "x2", "x3", "x4"}}, {"x1..x4 >= 0", "sum(x1..x4) <= 0.001"});
  const Target target(problem, setup_settings({.threads = 1}).pilot);
  const Plan plan;
  const Runner runner(plan, problem, &target, [] {});
  for (const Algorithm algorithm : {Algorithm::mala, Algorithm::hmc}) {
    Arm tuned{{"", algorithm, {.precondition = false}}};
    calibrate(runner, tuned);
    const auto ess_at = [&](double factor) {
      Arm arm = tuned;
      *arm.step_size *= factor;
      double sum = 0;
      for (std::uint64_t seed = 1; seed <= 2; ++seed)
        sum += joint_ess(part_of(runner.run(arm, seed).path, Quantity::parameters));
      return sum / 2;
    };
    const double found = ess_at(1);
    EXPECT_GT(found, plan.target_ess / 2);
    for (const double factor : {0.5, 2.0}) EXPECT_GT(found, 0.7 * ess_at(factor)) << factor;
    for (const double factor : {0.2, 5.0}) EXPECT_GT(found, 2 * ess_at(factor)) << factor;
  }
}

}  // namespace
}  // namespace carom::detail::study
