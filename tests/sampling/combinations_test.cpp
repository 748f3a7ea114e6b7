// Every valid combination of choices reproduces a known answer on a domain with a slanted wall.
#include <gmock/gmock.h>
#include <hwy/targets.h>

#include "sampling/truths.hpp"

namespace carom::truths {
namespace {

/// Each sampler with each of its velocities, wall kernels and preconditioners; the float widths alternate.
std::vector<Options> global_choices() {
  std::vector<Options> all;
  for (const std::optional<Velocity> velocity :
       {std::optional(Velocity::sphere), std::optional(Velocity::gaussian), std::optional<Velocity>()}) {
    for (const Boundary boundary : {Boundary::reflect, Boundary::diffuse}) {
      for (const bool precondition : {true, false}) {
        Options& options = all.emplace_back(on_cpu());
        options.sampler = velocity ? Sampler::bps : Sampler::zigzag;
        options.velocity = velocity;
        options.boundary = boundary;
        options.precondition = precondition;
        options.float_bits = precondition == (boundary == Boundary::reflect) ? 32 : 64;
        options.seed = all.size();
      }
    }
  }
  return all;
}

std::vector<Options> local_choices() {
  std::vector<Options> all;
  for (Options options : global_choices()) {
    if (options.sampler != Sampler::bps) continue;
    options.sampler = Sampler::local_bps;
    for (const Refresh refresh : {Refresh::full, Refresh::local}) {
      options.refresh = refresh;
      if (refresh == Refresh::full || options.velocity == Velocity::gaussian) all.push_back(options);
    }
  }
  return all;
}

void expect_known(const Known& known, const std::vector<Options>& choices,
                  Gradient gradient = Gradient::automatic) {
  for (Options options : choices) {
    options.gradient = gradient;
    Result result = sample(known.problem, options);
    EXPECT_TRUE(result.trustworthy) << "choice " << options.seed;
    result.parameters.resize(2);
    EXPECT_TRUE(agrees(result, known.truth)) << "choice " << options.seed;
  }
}

TEST(Combinations, Uniform) { expect_known(flat_triangle(), global_choices()); }
TEST(Combinations, Normal) { expect_known(normal_on_triangle(), global_choices()); }
TEST(Combinations, UniformByLocalBps) { expect_known(flat_triangle(), local_choices()); }
TEST(Combinations, NormalByLocalBps) { expect_known(normal_on_triangle(), local_choices()); }
TEST(Combinations, LinearRegression) {
  expect_known(regression_on_triangle(Family::gaussian), global_choices());
}
TEST(Combinations, LinearRegressionWithAPrior) {
  expect_known(regression_on_triangle(Family::gaussian, 0.2), global_choices());
}

class Gradients : public testing::TestWithParam<Gradient> {};

TEST_P(Gradients, Logistic) {
  expect_known(regression_on_triangle(Family::logistic), global_choices(), GetParam());
}
TEST_P(Gradients, ProbitWithAPrior) {
  expect_known(regression_on_triangle(Family::probit, 0.5), global_choices(), GetParam());
}

void expect_known_or_no_bound(const Known& known, Gradient gradient) {
  if (gradient == Gradient::full || gradient == Gradient::cv2)
    return expect_known(known, global_choices(), gradient);
  EXPECT_THAT([&] { sample(known.problem, {.gradient = gradient}); },
              testing::ThrowsMessage<InputError>(testing::HasSubstr("no valid bound")));
}

TEST_P(Gradients, PoissonOrItsRefusal) {
  expect_known_or_no_bound(regression_on_triangle(Family::poisson), GetParam());
}
TEST_P(Gradients, CloglogOrItsRefusal) {
  expect_known_or_no_bound(regression_on_triangle(Family::cloglog), GetParam());
}

TEST(Controls, ALogisticFitIsNotTakenForACloglog) {
  const Result result = sample(regression_on_triangle(Family::logistic).problem, on_cpu());
  EXPECT_FALSE(agrees(result, regression_on_triangle(Family::cloglog).truth));
}

std::string gradient_name(const testing::TestParamInfo<Gradient>& test) {
  return std::array{"auto", "full", "subsample", "cv", "cv_importance", "cv2"}[static_cast<int>(test.param)];
}

INSTANTIATE_TEST_SUITE_P(Combinations, Gradients,
                         testing::Values(Gradient::full, Gradient::subsample, Gradient::cv,
                                         Gradient::cv_importance, Gradient::cv2),
                         gradient_name);

TEST(Combinations, EveryInstructionSet) {
  const Known known = regression_on_triangle(Family::logistic);
  const std::vector<Options> choices = global_choices();
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    for (const Gradient gradient : {Gradient::cv2, Gradient::full})
      expect_known(known, {choices[0], choices[1]}, gradient);
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(Combinations, ThoseWithNoMeaningAreRefused) {
  const Problem flat = flat_triangle().problem;
  EXPECT_THROW(sample(flat, {.gradient = Gradient::cv}), InputError);
  EXPECT_THROW(sample(flat, {.sampler = Sampler::zigzag, .velocity = Velocity::sphere}), InputError);
  EXPECT_THROW(sample(flat, {.refresh = Refresh::local}), InputError);
  EXPECT_THROW(
      sample(flat, {.sampler = Sampler::local_bps, .velocity = Velocity::sphere, .refresh = Refresh::local}),
      InputError);
  EXPECT_THROW(sample(regression_on_triangle(Family::logistic).problem, {.sampler = Sampler::local_bps}),
               InputError);
}

}  // namespace
}  // namespace carom::truths
