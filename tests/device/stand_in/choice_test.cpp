// Where a run goes by default, with how many chains, and in how many launches.
#include <gmock/gmock.h>

#include "../rounds.hpp"
#include "machine.hpp"
#include "run/placement.hpp"
#include "sampling/truths.hpp"

namespace carom::device_tests {
namespace {

using stand_in::machine;

class Choice : public testing::Test {
 protected:
  ~Choice() override { machine = {}; }

  /// Stops after the first round.
  static RunInfo begin(const Problem& problem, Options options) {
    std::atomic<bool> stop = false;
    options.threads = 1;
    options.stop = &stop;
    options.on_progress = [&](const Progress& progress) { stop = progress.phase != Progress::Phase::setup; };
    return sample(problem, options).run;
  }

  static Problem wide_regression() {
    Problem wide = paper_problem(200, 30);
    wide.constraints.clear();
    std::get<Regression>(wide.model).prior_sd = 2.5;
    return wide;
  }
};

TEST_F(Choice, AShortRunNeverAsksTheDriver) {
  for (const Problem& problem : {paper_problem(1000, 5), wide_regression(), truths::flat_triangle().problem})
    EXPECT_EQ(sample(problem, {.threads = 1}).run.device, Device::cpu);
  EXPECT_EQ(machine.inquiries, 0);
}

TEST_F(Choice, ALongRunTakesAGpuIfThereIsOne) {
  const Problem problem = truths::flat_triangle().problem;
  const RunInfo run = begin(problem, {.target_ess = 1e8});
  EXPECT_EQ(run.device, Device::cuda);
  EXPECT_EQ(run.chains, 32768);
  machine = {.driver_version = 0};
  EXPECT_EQ(begin(problem, {.target_ess = 1e8}).device, Device::cpu);
}

TEST_F(Choice, AFewLongChainsStayOnTheCpu) {
  EXPECT_EQ(begin(truths::flat_triangle().problem, {.chains = 4, .target_ess = 1e8}).device, Device::cpu);
}

TEST_F(Choice, OnlyAnEventThatCouldOutlastAWatchdogBarsTheGpu) {
  detail::ModelInfo info{.names = {"x"}, .costs = {.round = 1e7, .unit_time = 1e8}};
  const auto takes_gpu = [&] { return detail::gpu_is_quicker(info, {.target_ess = 1e8}, 0, 1); };
  EXPECT_TRUE(takes_gpu());
  info.costs.anchor = 1e7;
  EXPECT_FALSE(takes_gpu());
}

TEST_F(Choice, ANamedGpuIsTaken) {
  const Options options{.chains = 2, .gpus = {0}, .time = 0.1, .warmup_time = 0};
  EXPECT_EQ(sample(truths::flat_triangle().problem, options).run.device, Device::cuda);
}

TEST_F(Choice, WarmUpIsUnderHalfOfADefaultRun) {
  const truths::Known known = truths::regression_on_triangle(Family::logistic, 3);
  for (const auto& [target_ess, chains] : {std::pair{10'000, 8192}, {1000, 128}}) {
    const Result result = sample(
        known.problem, {.device = Device::cuda, .target_ess = 1.0 * target_ess, .gradient = Gradient::cv2});
    EXPECT_EQ(result.run.chains, chains);
    EXPECT_EQ(result.run.hardware, "Stand-in");
    EXPECT_LT(result.run.data_evaluations.warmup, result.run.data_evaluations.sampling);
    EXPECT_TRUE(result.trustworthy);
    EXPECT_TRUE(truths::agrees(result, known.truth));
  }
}

TEST_F(Choice, TestedLegsNeedCublas) {
  const Problem wide = wide_regression();
  Options insisting{.chains = 16, .device = Device::cuda, .time = 0.1, .warmup_time = 0};
  EXPECT_EQ(begin(wide, {.target_ess = 1e8}).device, Device::cuda);
  EXPECT_GT(sample(wide, insisting).run.legs, 0);
  EXPECT_GT(machine.gpus[0].products, 0);

  machine.has_cublas = false;
  const RunInfo run = begin(wide, {.target_ess = 1e8});
  EXPECT_EQ(run.device, Device::cpu);
  EXPECT_GT(run.legs, 0);
  EXPECT_EQ(sample(wide, insisting).run.sampler, Sampler::bps);
  insisting.sampler = Sampler::harmonic;
  EXPECT_THAT([&] { sample(wide, insisting); },
              testing::ThrowsMessage<InputError>(testing::HasSubstr("libcublas.so")));
}

TEST_F(Choice, ShortLaunchesOfTestedLegsSharePasses) {
  Rounds rounds = kicked_rounds(100);
  rounds.length = 8;
  rounds.run({.device = Device::cuda, .launch_steps = 1});
  // A pass is two products and a launch of its own.
  EXPECT_LT(3 * machine.gpus[0].products, machine.gpus[0].launches);
}

TEST_F(Choice, ALaunchHoldsFewerEventsAmongMoreWalls) {
  const auto events_a_launch = [&](int walls, Sampler sampler) {
    Problem polygon{{"x", "y"}};
    for (int k = 0; k < walls; ++k)
      polygon.constraints.push_back(
          {{{0, std::cos(2 * M_PI * (k + 0.3) / walls)}, {1, std::sin(2 * M_PI * (k + 0.3) / walls)}}, -1});
    machine = {};
    const Rounds rounds{
        .prepared = prepare(polygon, {.threads = 1, .device = Device::cuda, .sampler = sampler}),
        .chains = 1,
        .length = 500};
    const Outcome outcome = rounds.run({.device = Device::cuda, .launch_steps = 300});
    return outcome.records[detail::Field::reflections] / machine.gpus[0].launches;
  };
  EXPECT_GT(events_a_launch(8, Sampler::bps), 8 * events_a_launch(800, Sampler::bps));
  // Its beats cost many reflections even among few walls.
  EXPECT_GT(events_a_launch(8, Sampler::billiard), 4 * events_a_launch(800, Sampler::billiard));
}

}  // namespace
}  // namespace carom::device_tests
