// What a run does when its diagnostics fail: it tries again, ends by itself, or says that it is wrong.
#include <gmock/gmock.h>

#include <thread>

#include "carom/custom.hpp"
#include "run/stages.hpp"
#include "sampling/truths.hpp"
#include "summary/summary.hpp"

namespace carom::truths {
namespace {

using testing::Contains;
using testing::HasSubstr;

/// Unit variances and one correlation, on the positive orthant.
Known correlated_orthant(std::size_t size, double correlation) {
  Known known;
  Gaussian normal{std::vector<double>(size)};
  for (std::size_t i = 0; i < size; ++i) {
    known.problem.names.push_back("x" + std::to_string(i + 1));
    known.problem.constraints.push_back({{{i, 1}}, 0});
    for (std::size_t j = 0; j <= i; ++j) normal.matrix.push_back({i, j, i == j ? 1 : correlation});
  }
  known.problem.model = normal;
  // Given their common part, the variables are independent normals that are cut at 0.
  const double own = std::sqrt(1 - correlation);
  double sums[3] = {};
  for (int k = 0; k < 2000; ++k) {
    const double u = -2 + k * 5e-3;
    const double common = std::sqrt(correlation) * u;
    const double inside = std::erfc(-common / own / M_SQRT2) / 2;
    const double mean =
        common + own * std::exp(-common * common / (2 * own * own)) / std::sqrt(2 * M_PI) / inside;
    const double share = std::exp(-u * u / 2) * std::pow(inside, size);
    sums[0] += share;
    sums[1] += share * mean;
    sums[2] += share * (common * mean + own * own);
  }
  known.truth.assign(size,
                     {sums[1] / sums[0], std::sqrt(sums[2] / sums[0] - std::pow(sums[1] / sums[0], 2))});
  return known;
}

TEST(WarmUp, OutlastsTheSlowDistanceFromTheCentreOnACorrelatedOrthant) {
  const Known known = correlated_orthant(100, 0.9);
  for (const std::uint64_t seed : {1, 2, 3}) {
    const Result result =
        sample(known.problem, {.seed = seed, .device = Device::cpu, .sampler = Sampler::bps});
    EXPECT_TRUE(result.trustworthy);
    EXPECT_TRUE(agrees(result, known.truth));
    EXPECT_GT(result.run.warmup_time, 50);
  }
}

TEST(WarmUp, GoesOnIfSamplingShowsThatItEndedTooSoon) {
  using namespace detail;
  const Known known = normal_on_triangle();
  Options options = on_cpu();
  options.draws_per_chain = 4;
  options.max_events = 3;
  const Prepared prepared = prepare(known.problem, setup_settings(options));
  const Program program = built_in_program(prepared.built_in);
  const ChainLayout layout(256);
  const auto ensemble = make_seat_ensemble(program, layout, choose_hardware(options));
  const DriverSettings settings = driver_settings(options);
  RunState state;
  double first_warmup = 0;
  // One superchain's integrals get the offset that a start which it had not forgotten would leave.
  drive(*ensemble, prepared.info, settings, layout, state, [&](RunState& reached, bool) {
    if (!reached.sampling || reached.time == 0 || first_warmup > 0) return;
    first_warmup = reached.warmup_time;
    std::vector<double> records(ensemble->records().begin(), ensemble->records().end());
    for (std::size_t chain = 0; chain < 16; ++chain)
      records[chain * program.shape.record_size() + program.shape.sums()] += reached.time;
    ensemble->restore(records);
  });
  const Result result = summarise(state, prepared.info, settings.length, settings.recording, layout, 1);
  EXPECT_GT(result.run.warmup_time, 2 * first_warmup);
  EXPECT_TRUE(result.trustworthy);
  EXPECT_TRUE(agrees(result, known.truth));
  EXPECT_EQ(result.draws.per_chain, 4U);
  ASSERT_EQ(result.events.size(), 3U);
  EXPECT_EQ(result.events[0].time, 0);
}

/// Standard normals about -100 and 100, between which no chain crosses. The bound is `share` of the rate.
struct TwoWells {
  using Real = float;
  float share = 1;

  void gradient(Vector<const float> x, Vector<float> g) const { g[0] = x[0] - std::copysign(100.0F, x[0]); }
  RateBound<float> bound(Vector<const float> x, Vector<const float> v) const {
    return {share * (x[0] - std::copysign(100.0F, x[0])) * v[0], share * v[0] * v[0]};
  }
};

TEST(Diagnostics, EndARunWhoseEssHasStoppedGrowing) {
  for (const std::size_t chains : {4, 64}) {
    const Result result = sample(TwoWells(), Everywhere(), {{-100}, {100}},
                                 {.chains = chains, .device = Device::cpu, .warmup_time = 10});
    EXPECT_FALSE(result.trustworthy);
    EXPECT_THAT(result.warnings, Contains(HasSubstr("stopped growing")));
  }
}

TEST(Diagnostics, CountRatesThatAreSlightlyAboveTheirBounds) {
  EXPECT_EQ(sample(TwoWells(), Everywhere(), {{100}}, on_cpu()).run.bound_violations, 0U);
  const Result result = sample(TwoWells{0.999F}, Everywhere(), {{100}}, on_cpu());
  EXPECT_GT(result.run.bound_violations, result.run.events.candidates / 2);
  EXPECT_LE(result.run.bound_violations, result.run.events.candidates);
  EXPECT_THAT(result.warnings, Contains(HasSubstr("above its bound")));
}

TEST(Diagnostics, DistrustDrawsThatDisagreeWithTheIntegrals) {
  const Known known = flat_triangle();
  Options options = on_cpu();
  options.draws_per_chain = 20;
  const auto run = [&](double shrink, double shift) {
    return sample_with(known.problem, options, [&](detail::Prepared& prepared, detail::Program&) {
      prepared.info.repair = [&](std::span<double> x) {
        x[1] = known.truth[1].mean + shrink * (x[1] - known.truth[1].mean) + shift * known.truth[1].sd;
        return true;
      };
    });
  };
  EXPECT_TRUE(run(1, 0).trustworthy);
  for (const auto& [shrink, shift] : {std::pair{0.0, 0.0}, {0.7, 0.0}, {1.4, 0.0}, {1.0, 0.3}}) {
    const Result result = run(shrink, shift);
    EXPECT_FALSE(result.trustworthy);
    EXPECT_THAT(result.warnings, testing::ElementsAre(HasSubstr("the draws of 'x2' disagree")));
  }
}

TEST(Progress, GoesOnThroughALongRoundAndMayEndIt) {
  Options options = on_cpu();
  options.threads = 1;
  options.on_progress = [](const Progress& progress) {
    if (progress.phase == Progress::Phase::warmup && progress.seconds > 0.4) throw std::range_error("enough");
  };
  const auto endless = [](detail::Prepared&, detail::Program& program) {
    program.cpu = [](auto&, auto&, auto, auto, const detail::Pacing& pacing) {
      while (!pacing.cancelled()) std::this_thread::yield();
      return false;
    };
  };
  EXPECT_THROW(sample_with(flat_triangle().problem, options, endless), std::range_error);
}

TEST(Diagnostics, DistrustDrawsThatCannotBePutBackInside) {
  Options options = on_cpu();
  options.draws_per_chain = 20;
  const Result result =
      sample_with(flat_triangle().problem, options, [](detail::Prepared& prepared, detail::Program&) {
        prepared.info.repair = [](std::span<double> x) { return x[0] < 0.9; };
      });
  EXPECT_FALSE(result.trustworthy);
  EXPECT_THAT(result.warnings, testing::ElementsAre(HasSubstr("outside the constraints")));
}

}  // namespace
}  // namespace carom::truths
