// Models and geometry that set-up must handle with no help.
#include <gmock/gmock.h>

#include "sampling/truths.hpp"

namespace carom::truths {
namespace {

Problem written(Problem problem, const std::vector<std::string>& constraints) {
  constrain(problem, constraints);
  return problem;
}

Problem independent_normals(const std::string& mean) {
  return read_gaussian(mean, "1,0;0,1", Gaussian::Form::covariance);
}

TEST(Geometry, MeansFarOutInTheTail) {
  // The moments of a normal beyond 40, from the series of its hazard.
  const double excess = 1.0 / 40 - 2 / std::pow(40, 3) + 10 / std::pow(40, 5);
  const double sd = std::sqrt(1 - (40 + excess) * excess);
  const Problem problem = written(independent_normals("0,0"), {"x1 >= 40", "x2 <= -40"});
  EXPECT_TRUE(agrees(sample(problem, on_cpu()), {{40 + excess, sd}, {-40 - excess, sd}}));
}

TEST(Geometry, ANarrowConeThatPointsAwayFromTheMean) {
  const auto point = [](double s, double t) {
    return std::array{1.2 * s * s, 1.2e-3 * s * s * (2 * t - 1), s * s * s};
  };
  const auto truth = integrate(point, [](double a, double b) { return -((a + 20) * (a + 20) + b * b) / 2; });
  const Problem problem = written(independent_normals("-20,0"), {"x2 <= 0.001*x1", "x2 >= -0.001*x1"});
  EXPECT_TRUE(agrees(sample(problem, on_cpu()), truth));
}

TEST(Geometry, AThinSkewedStripAndScalesFarApart) {
  const Problem problem = written({}, {"0 <= a <= 1e5", "0 <= b - a <= 1e-4", "1e6 <= c <= 1000000.001"});
  const double flat = 1 / std::sqrt(12);
  EXPECT_TRUE(
      agrees(sample(problem, on_cpu()), {{5e4, 1e5 * flat}, {5e4, 1e5 * flat}, {1000000.0005, 1e-3 * flat}}));
}

TEST(Geometry, FixedVariablesHaveNoSpread) {
  const Result result = sample(written({}, {"a == 3", "b + c == 1", "b..c >= 0"}), on_cpu());
  EXPECT_EQ(result.parameters[0].mean, 3);
  EXPECT_EQ(result.parameters[0].sd, 0);
  EXPECT_FALSE(result.parameters[0].ess);
  EXPECT_NEAR(result.parameters[1].mean, 0.5, 5 * result.parameters[1].mcse);

  const Result point = sample(written({}, {"a + b == 3", "a - b == 1"}), on_cpu());
  EXPECT_TRUE(point.trustworthy);
  EXPECT_DOUBLE_EQ(point.parameters[0].mean, 2);
}

TEST(Geometry, OrderedUniformsWithSparseWalls) {
  constexpr int size = 50;
  Problem problem;
  std::vector<Moments> truth;
  for (int i = 1; i <= size; ++i) {
    problem.names.push_back("x" + std::to_string(i));
    truth.push_back({i / (size + 1.0), std::sqrt(i * (size + 1.0 - i) / (size + 2)) / (size + 1)});
  }
  EXPECT_TRUE(
      agrees(sample(written(problem, {"x1 >= 0", "increasing(x1..x50)", "x50 <= 1"}), on_cpu(4000)), truth));
}

TEST(Geometry, ZigZagLeavesACornerFromWhichNoVelocityPointsInward) {
  const Known known = flat_triangle();
  Options options = on_cpu();
  options.sampler = Sampler::zigzag;
  options.boundary = Boundary::diffuse;
  options.precondition = false;
  const auto start_in_the_corner = [](detail::Prepared& prepared, detail::Program&) {
    detail::ModelInfo& info = prepared.info;
    info.starts[0] = (1 + 1e-15 - info.centre[0]) / info.scale[0];
    info.starts[1] = (-1e-16 - info.centre[1]) / info.scale[1];
  };
  EXPECT_TRUE(agrees(sample_with(known.problem, options, start_in_the_corner), known.truth));
}

TEST(Geometry, NoPathLeavesARandomPolytope) {
  std::mt19937_64 generator(9);
  for (int trial = 0; trial < 24; ++trial) {
    const std::size_t size = 2 + trial % 7;
    Problem problem;
    for (std::size_t i = 0; i < size; ++i) {
      problem.names.push_back("x" + std::to_string(i));
      problem.constraints.push_back({{{i, 1}}, -1, 1});
    }
    for (std::size_t wall = 0; wall < 3 * size; ++wall) {
      Constraint& constraint = problem.constraints.emplace_back(Constraint{.upper = 0.3});
      for (std::size_t i = 0; i < size; ++i)
        constraint.terms.push_back({i, std::normal_distribution()(generator)});
    }
    const Options options{.chains = 1,
                          .time = 200,
                          .warmup_time = 0,
                          .sampler = static_cast<Sampler>(trial % 3),
                          .boundary = static_cast<Boundary>(trial / 3 % 2),
                          .max_events = 3000};
    const Result result = sample_with(problem, options, [](auto&, auto&) {});
    ASSERT_GT(result.events.size(), 100U);
    // The domain is convex, so a path is inside if its corners are.
    for (const Event& event : result.events) {
      for (const Constraint& constraint : problem.constraints) {
        double form = 0;
        for (const auto& [i, coefficient] : constraint.terms) form += coefficient * event.position[i];
        ASSERT_NEAR(form, std::clamp(form, constraint.lower, constraint.upper), 2e-5) << "trial " << trial;
      }
    }
  }
}

TEST(Models, SigmaOfALinearRegressionFollowsItsLaw) {
  // With only an intercept, 1 / sigma^2 is Gamma((n - 2) / 2, S / 2), and the intercept is Student's t.
  const std::vector<double> y = {1, 4, 2, 8, 5, 7, 3, 6, 9, 0, 4, 5, 2, 7, 3, 6};
  const double n = 16;
  const double squares = 100;
  const Problem problem{{"Intercept"}, Regression{Family::gaussian, {std::vector<double>(16, 1)}, y}};
  const double sigma = std::sqrt(squares / 2) * std::tgamma((n - 3) / 2) / std::tgamma((n - 2) / 2);
  EXPECT_TRUE(agrees(
      sample(problem, on_cpu(40'000)),
      {{4.5, std::sqrt(squares / (n * (n - 4)))}, {sigma, std::sqrt(squares / (n - 4) - sigma * sigma)}}));
}

TEST(Models, ManyRowsAndARareLevelThatASubsampleMisses) {
  // Two groups, each with its own log rate, which is the logarithm of a Gamma(total count, rows).
  Regression data{Family::poisson, std::vector<std::vector<double>>(2)};
  for (int row = 0; row < 200'000; ++row) {
    const bool rare = row == 101 || row == 102 || row == 103;
    data.columns[0].push_back(!rare);
    data.columns[1].push_back(rare);
    data.response.push_back(rare ? 2 : row % 2);
  }
  const auto log_gamma = [](double count, double rows) {
    const auto at = [&](double step) { return std::lgamma(static_cast<long double>(count) + step); };
    const double h = 1e-3 * count;
    return Moments{static_cast<double>((at(h) - at(-h)) / (2 * h)) - std::log(rows),
                   std::sqrt(static_cast<double>(at(h) - 2 * at(0) + at(-h))) / h};
  };
  EXPECT_TRUE(
      agrees(sample({{"common", "rare"}, data}, on_cpu()), {log_gamma(99'998, 199'997), log_gamma(6, 3)}));
}

TEST(Models, LocalBpsGetsAChainOfNormalsRight) {
  // A stationary autoregression with coefficient 1/2 and unit variances.
  constexpr std::size_t size = 40;
  Gaussian normal{std::vector<double>(size, 3), {}, Gaussian::Form::precision};
  Problem problem;
  for (std::size_t i = 0; i < size; ++i) {
    problem.names.push_back("x" + std::to_string(i));
    normal.matrix.push_back({i, i, (i == 0 || i == size - 1 ? 1 : 1.25) / 0.75});
    if (i > 0) normal.matrix.push_back({i, i - 1, -0.5 / 0.75});
  }
  problem.model = normal;
  Options options = on_cpu(4000);
  options.sampler = Sampler::local_bps;
  EXPECT_TRUE(agrees(sample(problem, options), std::vector<Moments>(size, {3, 1})));
}

TEST(Models, AMatrixThatIsNotPositiveDefiniteIsRefused) {
  for (const Sampler sampler : {Sampler::bps, Sampler::local_bps})
    for (const char* matrix : {"1,2;2,1", "1,1;1,1", "0,1;1,0", "1,0;0,-1e-9"})
      EXPECT_THAT([&] { sample(read_gaussian("", matrix, Gaussian::Form::precision), {.sampler = sampler}); },
                  testing::ThrowsMessage<InputError>(testing::HasSubstr("positive definite")));
}

}  // namespace
}  // namespace carom::truths
