// Written against the first release's headers, and never to be adapted to later ones. It fills each struct by
// position, so that a member which is moved, retyped or put in the middle is noticed.
#include <carom/carom.hpp>
#include <carom/custom.hpp>
#include <cmath>
#include <cstdio>

namespace {

using namespace carom;

template <class Enum>
constexpr bool in_order(std::initializer_list<Enum> enumerators) {
  int place = 0;
  for (const Enum enumerator : enumerators)
    if (static_cast<int>(enumerator) != place++) return false;
  return true;
}

static_assert(in_order({Device::automatic, Device::cpu, Device::cuda}));
static_assert(in_order({Sampler::bps, Sampler::zigzag, Sampler::local_bps}));
static_assert(in_order({Velocity::sphere, Velocity::gaussian}) && in_order({Refresh::full, Refresh::local}));
static_assert(in_order({Boundary::reflect, Boundary::diffuse}));
static_assert(in_order({Gradient::automatic, Gradient::full, Gradient::subsample, Gradient::cv,
                        Gradient::cv_importance, Gradient::cv2}));
static_assert(in_order({EventKind::start, EventKind::bounce, EventKind::reflection, EventKind::refreshment}));
static_assert(in_order({Family::logistic, Family::probit, Family::poisson, Family::gaussian}));

int failures = 0;

void expect(bool holds, const char* what) {
  if (!holds) std::printf("broken: %s\n", what);
  failures += !holds;
}

void expect_mean(const Estimate& estimate, double truth, const char* what) {
  expect(estimate.mcse > 0 && std::abs(estimate.mean - truth) < 5 * estimate.mcse, what);
}

/// The counts add up to 12, so e^rate is Gamma(12, 3), of which the wall cuts off nothing that shows.
void regression_by_position() {
  const Regression counts{Family::poisson, {{1, 1, 1}}, {3, 4, 5}, {}, {0, 0, 0}, 0, 2.5};
  const Problem problem{{"rate"}, counts,  {{{{0, 1}}, -9, 9, "a range"}}, {{"term", {"a", "b"}, {0}, false}},
                        {"note"}, {"mind"}};
  const std::atomic<bool> stop = false;
  const PathFunction rate{"e^rate", [](std::span<const double> x) { return std::exp(x[0]); }};
  const auto watch = [](const Progress& progress) { expect(progress.seconds >= 0, "progress"); };
  // clang-format off
  const Options options{7, 64, 1, Device::cpu, {}, 5000, {}, 20.0, Sampler::bps, Velocity::gaussian, 0.5, Refresh::full,
                        Boundary::diffuse, true, Gradient::full, 64, 3, 10, true, {rate}, 0.5, "", 30, 64, 8192, watch, &stop};
  // clang-format on
  const Result result = sample(problem, options);
  expect_mean(result.functions.at(0), 4, "a function's mean");
  const RunInfo& run = result.run;
  expect(run.seed == 7 && run.chains == 64 && run.threads == 1 && run.ranks == 1 && run.rows == 3,
         "the run's size");
  expect(run.gradient == Gradient::full && run.float_bits == 64 && run.refresh_rate == 0.5,
         "the run's choices");
  expect(run.warmup_time == 20 && run.time > 0 && run.seconds.sampling > 0, "the run's times");
  expect(run.events.bounces > 0 && run.data_evaluations.sampling > 0 && run.bound_violations == 0,
         "the run's counts");
  expect(result.draws.values.size() == 192 && result.events.size() == 10 && result.covariance.size() == 1,
         "outputs");
  expect(result.trustworthy && !result.interrupted && result.warnings.at(0) == "mind", "the verdict");
}

void readers() {
  Problem normal = read_gaussian("0", "1", Gaussian::Form::covariance, TextFormat{',', '.'});
  read_constraints(normal, {}, {"x1 >= 0"});
  expect_mean(sample(normal).parameters.at(0), std::sqrt(2 / M_PI), "a half normal");
  Problem segment{.model = Uniform{}};
  constrain(segment, {"0 <= a <= 3"});
  expect_mean(sample(segment, {.sampler = Sampler::zigzag}).parameters.at(0), 1.5, "a segment");
  expect(paper_problem(100, 4, 2).names.size() == 4 && machine_info().cores > 0, "the paper's problem");
  try {
    read_polytope(segment, "no such file");
    read_regression("no such file", "y ~ x", {Family::probit, 2.5, {{"g", {"a", "b"}}}, true, {}, 1});
    expect(false, "a refusal");
  } catch (const InputError&) {
    std::puts("a missing file is refused");
  }
}

struct ShiftedNormal {
  using Real = double;
  static void gradient(Vector<const double> x, Vector<double> g) { g[0] = x[0] - 2; }
  static RateBound<double> bound(Vector<const double> x, Vector<const double> v) {
    return {(x[0] - 2) * v[0], v[0] * v[0], never<double>()};
  }
};
static_assert(WholeTarget<ShiftedNormal> && !RowTarget<ShiftedNormal> && Domain<Everywhere, double>);

}  // namespace

int main() try {
  regression_by_position();
  readers();
  expect_mean(sample(ShiftedNormal{}, Everywhere{}, Starts{{0}, {4}}).parameters.at(0), 2,
              "a target of one's own");
  return failures;
} catch (const std::exception& error) {
  std::puts(error.what());
  return 1;
}
