// Normal laws whose covariance or precision is singular.
#include <gmock/gmock.h>

#include "sampling/truths.hpp"

namespace carom::truths {
namespace {

Problem normal_law(const std::string& mean, const std::string& matrix, Gaussian::Form form,
                   const std::vector<std::string>& constraints) {
  Problem problem = read_gaussian(mean, matrix, form);
  constrain(problem, constraints);
  return problem;
}

TEST(SingularCovariance, IsANormalLawOnItsSubspace) {
  // x1 and x2 are independent, x3 is 0.001 x1 + 1000 x2 + 7, and x4 does not vary.
  const Problem problem = normal_law("0,0,7,5", "1,0,0.001,0;0,1,1000,0;0.001,1000,1000000.000001,0;0,0,0,0",
                                     Gaussian::Form::covariance, {"x1 >= 0"});
  Options options = on_cpu();
  options.draws_per_chain = 4;
  Result result = sample(problem, options);
  EXPECT_TRUE(result.trustworthy);
  for (std::size_t k = 0; k < result.draws.values.size(); k += 4) {
    const double* x = &result.draws.values[k];
    ASSERT_NEAR(x[2], 0.001 * x[0] + 1000 * x[1] + 7, 1e-9);
    ASSERT_EQ(x[3], 5);
  }
  result.parameters.pop_back();
  const double half = std::sqrt(2 / M_PI);
  EXPECT_TRUE(agrees(result, {{half, std::sqrt(1 - half * half)}, {0, 1}, {7 + 0.001 * half, 1000}}));
}

TEST(SingularCovariance, WithFewDigitsAgreesWithTheSameEqualityWritten) {
  const char* matrix =
      "0.666666,-0.333334,-0.333334;-0.333334,0.666666,-0.333334;-0.333334,-0.333334,0.666666";
  const Result result =
      sample(normal_law("", matrix, Gaussian::Form::covariance, {"sum(x1..x3) == 0"}), on_cpu());
  EXPECT_TRUE(agrees(result, std::vector<Moments>(3, {0, std::sqrt(2.0 / 3)})));
  EXPECT_THAT(result.warnings, testing::ElementsAre(testing::HasSubstr("few digits")));
}

TEST(SingularCovariance, IsNamedWhenItContradictsAConstraint) {
  EXPECT_THAT([] { sample(normal_law("", "1,1;1,1", Gaussian::Form::covariance, {"x1 - x2 >= 1"})); },
              testing::ThrowsMessage<InputError>(testing::HasSubstr("singular covariance")));
}

TEST(SingularPrecision, IsFlatWhereWallsBoundIt) {
  const Problem problem = normal_law("", "1,-1;-1,1", Gaussian::Form::precision, {"0 <= x1 <= 3"});
  for (const Sampler sampler : {Sampler::bps, Sampler::local_bps}) {
    Options options = on_cpu();
    options.sampler = sampler;
    EXPECT_TRUE(agrees(sample(problem, options), {{1.5, std::sqrt(0.75)}, {1.5, std::sqrt(1.75)}}));
  }
  EXPECT_TRUE(
      agrees(sample(normal_law("", "1,-1;-1,1", Gaussian::Form::precision, {"x1 + x2 == 0"}), on_cpu()),
             std::vector<Moments>(2, {0, 0.5})));
}

TEST(SingularPrecision, IsRefusedWhereTheyDoNot) {
  const char* walk = "0.3,-0.3,0;-0.3,1,-0.7;0,-0.7,0.7";
  for (const char* constraint : {"x1 >= 0", "-1 <= x1 - x3 <= 1"})
    for (const Sampler sampler : {Sampler::bps, Sampler::local_bps})
      EXPECT_THAT(
          [&] {
            sample(normal_law("", walk, Gaussian::Form::precision, {constraint}), {.sampler = sampler});
          },
          testing::ThrowsMessage<InputError>(testing::HasSubstr("singular")));
}

}  // namespace
}  // namespace carom::truths
