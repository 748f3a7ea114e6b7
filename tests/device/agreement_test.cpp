// What must hold on a GPU and on its stand-in alike.
#include <gmock/gmock.h>

#include <numbers>

#include "carom/custom.hpp"
#include "own_target.hpp"
#include "rounds.hpp"
#include "sampling/densities.hpp"

namespace carom::device_tests {
namespace {

using truths::Known;

class OnDevice : public testing::Test {
  void SetUp() override {
    const MachineInfo machine = machine_info();
    if (machine.gpus.empty()) GTEST_SKIP() << "no GPU: " << machine.why_no_gpu;
  }
};

const truths::Moments half_normal{std::sqrt(2 / std::numbers::pi), std::sqrt(1 - 2 / std::numbers::pi)};

Known orthant_normal(std::size_t dimension) {
  Gaussian normal{std::vector<double>(dimension), {}, Gaussian::Form::precision};
  Known known{{}, std::vector(dimension, half_normal)};
  for (std::size_t i = 0; i < dimension; ++i) {
    normal.matrix.push_back({i, i, 1});
    known.problem.names.push_back("x" + std::to_string(i + 1));
    known.problem.constraints.push_back({{{i, 1}}, 0});
  }
  known.problem.model = normal;
  return known;
}

struct Case {
  const char* name;
  Known (*make)();
  Sampler sampler = Sampler::bps;
  Gradient gradient = Gradient::automatic;
  Boundary boundary = Boundary::reflect;
  detail::LegPlan plan;  ///< For the tests of paths, if it is of tested legs.
};

Case kicked(const char* name, Known (*make)()) {
  return {.name = name, .make = make, .sampler = Sampler::harmonic, .plan = {1, 3, 0.5}};
}

void PrintTo(const Case& one, std::ostream* stream) { *stream << one.name; }

template <Family family>
Known regression() {
  return truths::regression_on_triangle(family, 3);
}

const Case cases[] = {
    {"Full", regression<Family::logistic>, Sampler::bps, Gradient::full},
    {"Subsample", regression<Family::logistic>, Sampler::bps, Gradient::subsample},
    {"Cv", regression<Family::logistic>, Sampler::bps, Gradient::cv},
    {"CvImportance", regression<Family::logistic>, Sampler::bps, Gradient::cv_importance},
    {"Cv2", regression<Family::logistic>, Sampler::bps, Gradient::cv2},
    {"Probit", regression<Family::probit>, Sampler::bps, Gradient::cv2},
    {"Poisson", regression<Family::poisson>, Sampler::bps, Gradient::cv2},
    {"Cloglog", regression<Family::cloglog>, Sampler::bps, Gradient::cv2},
    {"Linear", [] { return truths::regression_on_triangle(Family::gaussian); }},
    {"Polytope", truths::flat_triangle},
    {"Billiard", truths::flat_triangle, Sampler::billiard},
    {"BilliardMeasured", truths::measured_triangle, Sampler::billiard},
    {"BilliardReadout", [] { return truths::cross_polytope(5); }, Sampler::billiard},
    {"DiffuseWalls", truths::normal_on_triangle, Sampler::bps, Gradient::automatic, Boundary::diffuse},
    {"ZigZag", regression<Family::logistic>, Sampler::zigzag, Gradient::cv2},
    {"ZigZagFull", regression<Family::probit>, Sampler::zigzag, Gradient::full, Boundary::diffuse},
    {"Harmonic", truths::normal_on_triangle, Sampler::harmonic},
    {.name = "FreeLegs",
     .make = truths::binary_regression_on_triangle,
     .sampler = Sampler::harmonic,
     .plan = {3}},
    kicked("KickedLogistic", regression<Family::logistic>),
    kicked("KickedProbit", regression<Family::probit>),
    kicked("KickedPoisson", regression<Family::poisson>),
    kicked("KickedCloglog", regression<Family::cloglog>),
    kicked("KickedLinear", [] { return truths::regression_on_triangle(Family::gaussian); }),
    kicked("Gamma", [] { return truths::slope_and_scale(Family::gamma, false); }),
    kicked("NegativeBinomial", [] { return truths::slope_and_scale(Family::negative_binomial, true); }),
    kicked("Student", [] { return truths::slope_and_scale(Family::student, false); }),
    kicked("SampledSigma", [] { return truths::slope_and_scale(Family::gaussian, true); }),
    kicked("Ordinal", [] { return truths::cuts_alone(Family::ordinal); }),
    {.name = "OrdinalProbit",
     .make = [] { return truths::cuts_alone(Family::ordinal_probit); },
     .sampler = Sampler::harmonic,
     .plan = {2}},
    {"Local", truths::normal_on_triangle, Sampler::local_bps},
    {"Dimension34", [] { return orthant_normal(34); }},
    // These fill the registers, and go past them. Their truth is unknown.
    {"Rows24", [] { return Known{paper_problem(300, 24)}; }, Sampler::bps, Gradient::cv2},
    {"Rows25", [] { return Known{paper_problem(300, 25)}; }, Sampler::bps, Gradient::cv2}};

class EachCase : public OnDevice, public testing::WithParamInterface<Case> {
 protected:
  static Options options_in(int float_bits) {
    Options options = on_gpu();
    options.sampler = GetParam().sampler;
    options.gradient = GetParam().gradient;
    options.boundary = GetParam().boundary;
    options.float_bits = float_bits;
    return options;
  }

  static Rounds rounds_with(const Options& options) {
    Rounds rounds{prepare(GetParam().make().problem, options), 45};
    if (rounds.prepared.info.legs > 0) rounds.length = 2.3;
    set_plan(rounds.prepared, GetParam().plan);
    return rounds;
  }
};

void expect_the_cpus_paths(const Rounds& rounds, Options options) {
  const Outcome gpu = rounds.run(options);
  options.device = Device::cpu;
  const Outcome cpu = rounds.run(options);
  const auto near = [](const std::vector<double>& values) {
    return testing::Pointwise(testing::DoubleNear(1e-5), values);
  };
  EXPECT_THAT(gpu.events, near(cpu.events));
  EXPECT_THAT(gpu.records, near(cpu.records));
  for (int g = 0; g < detail::grid_count; ++g) EXPECT_THAT(gpu.samples[g], near(cpu.samples[g]));
}

TEST_P(EachCase, FollowsTheCpusPathsInDouble) {
  Options options = options_in(64);
  options.covariance = options.sampler != Sampler::local_bps;
  expect_the_cpus_paths(rounds_with(options), options);
}

/// Rounding can part a chain from the CPU's, but seldom within so short a time.
TEST_P(EachCase, MostlyFollowsTheCpusPathsInFloat) {
  Options options = options_in(32);
  const Rounds rounds = rounds_with(options);
  const Outcome gpu = rounds.run(options);
  options.device = Device::cpu;
  const Outcome cpu = rounds.run(options);
  const auto is_near = [&](const std::vector<double>& one, const std::vector<double>& other,
                           std::size_t chain) {
    const std::size_t size = one.size() / rounds.chains;
    return std::ranges::equal(std::span(one).subspan(chain * size, size),
                              std::span(other).subspan(chain * size, size),
                              [](double a, double b) { return std::abs(a - b) < 1e-3; });
  };
  std::size_t following = 0;
  for (std::size_t chain = 0; chain < rounds.chains; ++chain)
    following += is_near(gpu.records, cpu.records, chain) && is_near(gpu.samples[0], cpu.samples[0], chain);
  EXPECT_GE(following, 0.9 * rounds.chains);
}

TEST_F(OnDevice, AUsersOwnTargetFollowsTheCpusPaths) {
  const detail::Program program = half_normal_program(1);
  expect_the_cpus_paths({.prepared = {{.shape = program.shape, .starts = {0.5, 1}}}, .own_program = program},
                        on_gpu());
}

TEST_F(OnDevice, APassOfSeveralChunksFollowsTheCpusPaths) {
  Options options = on_gpu();
  options.sampler = Sampler::harmonic;
  options.float_bits = 64;
  Rounds rounds{.prepared = prepare(paper_problem(13'000, 3), options), .chains = 5, .length = 1};
  set_plan(rounds.prepared, {1, 2, 0.7});
  expect_the_cpus_paths(rounds, options);
}

TEST_F(OnDevice, HopsFollowTheCpusPaths) {
  Options options = on_gpu();
  options.sampler = Sampler::harmonic;
  expect_the_cpus_paths({.prepared = prepare(truths::two_modes().problem, options), .length = 6}, options);
}

/// A thread's workspace outlives its chain, so an overflow that stayed there would change later tests.
TEST_F(OnDevice, HopsThatOverflowLeaveTheCpusCounts) {
  Options options = on_gpu();
  options.sampler = Sampler::harmonic;
  const Rounds rounds{.prepared = prepare(truths::far_modes().problem, options), .length = 15};
  const Outcome gpu = rounds.run(options);
  options.device = Device::cpu;
  const Outcome cpu = rounds.run(options);
  for (std::size_t k = detail::Field::bounces; k < cpu.records.size();
       k += rounds.prepared.info.shape.record_size())
    EXPECT_EQ(gpu.records[k], cpu.records[k]);
}

TEST_P(EachCase, GivesTheSameBitsForAnyLaunchesAndBlocks) {
  Options options = options_in(32);
  const Rounds rounds = rounds_with(options);
  const Outcome whole = rounds.run(options);
  for (const auto& [steps, block_size] : {std::pair{1U, 32}, {13U, 256}}) {
    options.launch_steps = steps;
    options.block_size = block_size;
    EXPECT_TRUE(rounds.run(options) == whole) << steps << " steps a launch";
  }
}

INSTANTIATE_TEST_SUITE_P(Device, EachCase, testing::ValuesIn(cases), testing::PrintToStringParamName());

class EachKnownCase : public EachCase {};

TEST_P(EachKnownCase, FindsTheTrueMomentsInFloat) {
  Options options = options_in(32);
  options.chains = 100;
  options.target_ess = 3000;
  const Known known = GetParam().make();
  Result result = sample(known.problem, options);
  EXPECT_EQ(result.run.device, Device::cuda);
  result.parameters.resize(known.truth.size());
  EXPECT_TRUE(truths::agrees(result, known.truth));
}

INSTANTIATE_TEST_SUITE_P(Device, EachKnownCase, testing::ValuesIn(std::begin(cases), std::end(cases) - 2),
                         testing::PrintToStringParamName());

TEST_F(OnDevice, DrawsAndEventsReachTheResult) {
  Options options = on_gpu();
  options.chains = 200;
  options.target_ess = 2000;
  options.draws_per_chain = 5;
  options.max_events = 12;
  const Result result = sample(truths::flat_triangle().problem, options);
  ASSERT_EQ(result.draws.values.size(), 200 * 5 * 2);
  double sum = 0;
  for (std::size_t k = 0; k < result.draws.values.size(); k += 2) sum += result.draws.values[k];
  EXPECT_NEAR(sum / 1000, 1.0 / 3, 0.04);
  ASSERT_EQ(result.events.size(), 12);
  for (std::size_t k = 1; k < result.events.size(); ++k) {
    const Event& before = result.events[k - 1];
    const Event& event = result.events[k];
    EXPECT_NEAR(event.position[0], before.position[0] + (event.time - before.time) * before.velocity[0],
                1e-4);
  }
}

TEST_F(OnDevice, ABatchMayStartAtAnyChain) {
  Rounds rounds = regression_rounds();
  const Outcome all = rounds.run(on_gpu());
  rounds.first_chain = 23;
  rounds.chains -= 23;
  const Outcome last = rounds.run(on_gpu());
  const auto ends_with = [](const std::vector<double>& whole, const std::vector<double>& part) {
    return std::equal(part.rbegin(), part.rend(), whole.rbegin());
  };
  EXPECT_TRUE(ends_with(all.records, last.records));
  for (int g = 0; g < detail::grid_count; ++g) EXPECT_TRUE(ends_with(all.samples[g], last.samples[g]));
}

TEST_F(OnDevice, ACancelledRoundLeavesTheEngineUsable) {
  Rounds rounds = regression_rounds();
  const auto engine = rounds.engine(on_gpu());
  const Outcome expected = rounds.run(*engine, 3);
  std::atomic<int> polls = 0;
  rounds.cancelled = [&] { return ++polls == 3; };
  EXPECT_FALSE(rounds.run(*engine, 3).whole);
  EXPECT_TRUE(rounds.run(*engine, 3) == expected);
}

Result sample_half_normal(double bound_share) {
  Options options = on_gpu();
  options.chains = 100;
  options.target_ess = 3000;
  return detail::sample_program(half_normal_program(bound_share), {{0.5, 1}, {2, -1}}, 64, 2, options);
}

TEST_F(OnDevice, AUsersOwnTargetRuns) {
  EXPECT_TRUE(truths::agrees(sample_half_normal(1), {half_normal, {0, 1}}));
}

TEST_F(OnDevice, AWrongBoundStopsTheRunAndSaysWhere) {
  EXPECT_THAT([] { sample_half_normal(0.3); },
              testing::ThrowsMessage<RunError>(testing::ContainsRegex("times its bound in chain .* x = ")));
}

}  // namespace
}  // namespace carom::device_tests
