// The checkpoint file, its fingerprint, and runs that stop and carry on within one process.
#include <gmock/gmock.h>
#include <unistd.h>

#include <cmath>
#include <filesystem>
#include <fstream>

#include "carom/carom.hpp"
#include "checkpoint/file.hpp"

namespace carom::detail {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

Problem half_normal() {
  return {.names = {"a", "b"},
          .model = Gaussian{{0, 0}, {{0, 0, 1}, {1, 0, 0.5}, {1, 1, 1}}},
          .constraints = {{.terms = {{0, 1}}, .lower = 0}}};
}

Problem small_regression() {
  return {.names = {"a"}, .model = Regression{.columns = {{1, 2, 3}}, .response = {0, 1, 0}}};
}

class CheckpointTest : public testing::Test {
 protected:
  ~CheckpointTest() override { std::filesystem::remove(path); }

  std::string contents() const {
    std::ifstream file(path, std::ios::binary);
    return {std::istreambuf_iterator<char>(file), {}};
  }

  /// A new file each time, since truncating one may wait for the disk.
  void overwrite(const std::string& bytes) const {
    std::filesystem::remove(path);
    std::ofstream(path, std::ios::binary) << bytes;
  }

  std::string path = testing::TempDir() + "carom-checkpoint-" + std::to_string(getpid());
};

TEST_F(CheckpointTest, RefusesEveryChangedByteAndEveryShorterOrLongerFile) {
  RunState state{.rounds = 3, .history = {1, {{1, 2}, {3, 4}}}};
  write_checkpoint(path, {.fingerprint = {{"--seed", "1"}}, .chains = 2}, state, std::vector<double>{5, 6});
  const std::string whole = contents();
  const SavedRun saved = read_checkpoint(path).value();
  EXPECT_EQ(saved.state.history.snapshots, state.history.snapshots);
  EXPECT_THAT(saved.records, testing::ElementsAre(5, 6));

  for (std::size_t k = 0; k < whole.size(); ++k) {
    std::string changed = whole;
    changed[k] ^= 0x41;
    for (const std::string& damaged : {changed, whole.substr(0, k), whole + whole[k]}) {
      overwrite(damaged);
      EXPECT_THROW(read_checkpoint(path), InputError) << "byte " << k;
    }
  }
}

TEST_F(CheckpointTest, RefusesArraysOfTheWrongSizeThoughTheChecksumIsRight) {
  const Options options{.chains = 32, .threads = 1, .time = 1, .checkpoint = path};
  sample(half_normal(), options);
  const SavedRun sound = read_checkpoint(path).value();
  const std::function<void(SavedRun&)> faults[] = {
      [](SavedRun& run) { run.records.pop_back(); },
      [](SavedRun& run) { run.origin.chains = 0; },
      [](SavedRun& run) { run.origin.frame.pop_back(); },
      [](SavedRun& run) { run.state.counts.clear(); },
      [](SavedRun& run) { run.state.lineage = Lineage::branched; },
      [](SavedRun& run) { run.state.history.snapshots.back().pop_back(); },
      [](SavedRun& run) { run.state.draws.times.back().pop_back(); }};
  for (const auto& fault : faults) {
    SavedRun run = sound;
    fault(run);
    write_checkpoint(path, run.origin, run.state, run.records);
    EXPECT_THAT([&] { sample(half_normal(), options); }, ThrowsMessage<InputError>(HasSubstr("not fit")));
  }
}

std::vector<double> numbers_of(const Result& result) {
  std::vector<double> numbers = result.draws.values;
  for (const auto* estimates : {&result.parameters, &result.functions})
    for (const Estimate& one : *estimates) numbers.insert(numbers.end(), {one.mean, one.sd, one.mcse});
  numbers.insert(numbers.end(), result.covariance.begin(), result.covariance.end());
  for (const Event& event : result.events) numbers.insert(numbers.end(), {event.time, event.position[0]});
  return numbers;
}

void expect_stops_to_change_no_bit(const Problem& problem, Options options, const std::string& path) {
  options.target_ess = 1000;
  options.draws_per_chain = 5;
  options.max_events = options.sampler == Sampler::harmonic ? 0 : 200;
  options.covariance = options.sampler != Sampler::local_bps;
  options.functions = {{"product", [](std::span<const double> x) { return x[0] * x[1]; }}};
  const Result undisturbed = sample(problem, options);

  std::filesystem::remove(path);
  std::atomic<bool> stop = false;
  options.checkpoint = path;
  options.stop = &stop;
  options.on_progress = [&](const Progress& progress) { stop = progress.phase != Progress::Phase::setup; };
  Result result{.interrupted = true};
  int starts = 0;
  for (; result.interrupted && starts < 1000; ++starts) {
    options.threads = 1 + starts % 3;
    result = sample(problem, options);
  }
  EXPECT_GT(starts, 2);
  EXPECT_EQ(numbers_of(result), numbers_of(undisturbed));
}

TEST_F(CheckpointTest, StoppingAfterEveryRoundChangesNoBitOfAnySampler) {
  Problem problem = half_normal();
  std::get<Gaussian>(problem.model).form = Gaussian::Form::precision;
  for (const Sampler sampler : {Sampler::bps, Sampler::zigzag, Sampler::local_bps}) {
    expect_stops_to_change_no_bit(problem, {.chains = 8, .sampler = sampler}, path);
    expect_stops_to_change_no_bit(problem, {.chains = 40, .sampler = sampler, .precondition = false}, path);
  }
  expect_stops_to_change_no_bit(problem, {.sampler = Sampler::harmonic}, path);
}

TEST_F(CheckpointTest, StoppingAfterEveryRoundChangesNoBitOfBranchedChains) {
  expect_stops_to_change_no_bit(half_normal(), {.chains = 4100, .sampler = Sampler::bps}, path);
  EXPECT_EQ(read_checkpoint(path).value().state.lineage, Lineage::branched);
}

TEST_F(CheckpointTest, StoppingAfterEveryRoundChangesNoBitOfAnyFamily) {
  Regression data{.columns = {{}, {}, {}}, .prior_sd = 3};
  for (int row = 0; row < 300; ++row) {
    for (int j = 0; j < 3; ++j) data.columns[j].push_back(std::cos(row * j));
    data.response.push_back(row % 3 == 0);
  }
  const std::vector<Constraint> constraints = {{.terms = {{1, 1}}, .lower = 0},
                                               {.terms = {{1, 1}, {2, 1}}, .lower = 0.1, .upper = 0.1}};
  for (const auto& [family, gradient] : {std::pair{Family::logistic, Gradient::cv2},
                                         {Family::logistic, Gradient::cv_importance},
                                         {Family::probit, Gradient::automatic},
                                         {Family::poisson, Gradient::automatic},
                                         {Family::gaussian, Gradient::automatic}}) {
    data.family = family;
    expect_stops_to_change_no_bit({{"a", "b", "c"}, data, constraints}, {.chains = 32, .gradient = gradient},
                                  path);
    if (gradient == Gradient::automatic)
      expect_stops_to_change_no_bit({{"a", "b", "c"}, data, constraints},
                                    {.chains = 32, .sampler = Sampler::harmonic}, path);
  }
}

/// With a flat prior, s successes and f failures give a log odds with the mean digamma(s) - digamma(f).
Problem two_groups() {
  return {.names = {"a", "b"},
          .model = Regression{.columns = {{1, 0}, {0, 1}}, .response = {3, 2}, .trials = {5, 6}},
          .constraints = {{.terms = {{0, 1}, {1, -1}}, .lower = -30}}};
}

std::string fixture(int version) {
  return CAROM_TESTS_DIR "/checkpoint/version-" + std::to_string(version) + ".checkpoint";
}

TEST_F(CheckpointTest, CarriesOnFromEveryVersion) {
  for (const int version : {1, 2, 3}) {
    std::filesystem::copy_file(fixture(version), path, std::filesystem::copy_options::overwrite_existing);
    const SavedRun saved = read_checkpoint(path).value();
    EXPECT_EQ(saved.version, version);
    const Result result = sample(two_groups(), {.target_ess = 20000, .max_events = 4, .checkpoint = path});
    EXPECT_EQ(result.run.chains, 4);
    EXPECT_EQ(result.run.seconds.warmup, saved.state.seconds.warmup);
    EXPECT_GT(result.run.time, saved.state.time);
    EXPECT_TRUE(result.trustworthy);
    EXPECT_NEAR(result.parameters.at(0).mean, 1.0 / 2, 0.03);
    EXPECT_NEAR(result.parameters.at(1).mean, -1.0 / 2 - 1.0 / 3, 0.03);
  }
}

TEST_F(CheckpointTest, CarriesOnWithTheSavedTestedLegs) {
  std::filesystem::copy_file(CAROM_TESTS_DIR "/checkpoint/version-2-harmonic.checkpoint", path);
  const double saved_time = read_checkpoint(path).value().state.time;
  const Result result = sample(two_groups(), {.target_ess = 20000, .checkpoint = path});
  EXPECT_EQ(result.run.sampler, Sampler::harmonic);
  EXPECT_GT(result.run.time, saved_time);
  EXPECT_NEAR(result.parameters.at(0).mean, 1.0 / 2, 5 * result.parameters.at(0).mcse);
  EXPECT_NEAR(result.parameters.at(1).mean, -1.0 / 2 - 1.0 / 3, 5 * result.parameters.at(1).mcse);
}

Problem ordered_pair() {
  Problem problem;
  constrain(problem, {"0 <= a <= b <= 1"});
  return problem;
}

TEST_F(CheckpointTest, CarriesOnWithTheSavedBilliard) {
  std::filesystem::copy_file(CAROM_TESTS_DIR "/checkpoint/version-3-billiard.checkpoint", path);
  const double saved_time = read_checkpoint(path).value().state.time;
  const Result result = sample(ordered_pair(), {.target_ess = 20000, .checkpoint = path});
  EXPECT_EQ(result.run.sampler, Sampler::billiard);
  EXPECT_GT(result.run.time, saved_time);
  EXPECT_NEAR(result.parameters.at(0).mean, 1.0 / 3, 5 * result.parameters.at(0).mcse);
}

/// The fixture is of a finished run with thousands of candidates on a segment.
TEST_F(CheckpointTest, DropsTheBiasedSumsOfVersion1) {
  std::filesystem::copy_file(CAROM_TESTS_DIR "/checkpoint/version-1-biased.checkpoint", path);
  const RunState saved = read_checkpoint(path).value().state;
  const Problem problem{{"a"},
                        Regression{.columns = {{1}}, .response = {0}, .trials = {1e4}, .prior_sd = 15}};
  const Options options{.chains = 4, .time = 500, .gradient = Gradient::cv2, .checkpoint = path};
  const Result result = sample(problem, options);
  EXPECT_EQ(result.run.warmup_time, saved.warmup_time + saved.time);
  EXPECT_NEAR(result.parameters.at(0).sd, 7.5028, 5 * result.parameters.at(0).sd_mcse);  // By quadrature.
  EXPECT_THAT(result.warnings, testing::Contains(HasSubstr("counts as warm-up")));
  EXPECT_EQ(sample(problem, options).parameters.at(0).mean, result.parameters.at(0).mean);
}

/// Run it by hand to make the fixture of a new format version, and keep the older ones.
TEST(Fixture, DISABLED_WriteOne) {
  std::atomic<bool> stop = false;
  Options options{.chains = 4, .max_events = 4, .checkpoint = "new.checkpoint", .stop = &stop};
  options.on_progress = [&](const Progress& progress) { stop = progress.phase == Progress::Phase::sampling; };
  EXPECT_TRUE(sample(two_groups(), options).interrupted);
  stop = false;
  options.sampler = Sampler::harmonic;
  options.max_events = 0;
  options.checkpoint = "new-harmonic.checkpoint";
  EXPECT_TRUE(sample(two_groups(), options).interrupted);
  stop = false;
  options.sampler = Sampler::billiard;
  options.checkpoint = "new-billiard.checkpoint";
  EXPECT_TRUE(sample(ordered_pair(), options).interrupted);
}

TEST(Fingerprint, NamesWhatChanged) {
  const auto change = [](const std::function<void(Problem&, Regression&, Options&)>& edit) {
    Problem problem = small_regression();
    Options options;
    const Fingerprint before = take_fingerprint(problem, options);
    edit(problem, std::get<Regression>(problem.model), options);
    return difference(before, take_fingerprint(problem, options)).value_or("nothing");
  };
  EXPECT_THAT(change([](auto&, auto& data, auto&) { data.columns[0][2] += 1e-15; }), HasSubstr("other data"));
  EXPECT_THAT(change([](auto&, auto& data, auto&) { data.offset = {0, 0, 1}; }), HasSubstr("other data"));
  EXPECT_THAT(change([](auto& problem, auto&, auto&) { problem.names[0] = "b"; }), HasSubstr("variables"));
  EXPECT_THAT(change([](auto& problem, auto&, auto&) { problem.constraints = half_normal().constraints; }),
              HasSubstr("other constraints"));
  EXPECT_EQ(change([](auto&, auto& data, auto&) { data.prior_sd = 2.5; }),
            "no `prior_sd`, and this run has `prior_sd = 2.5`");
  EXPECT_EQ(change([](auto&, auto&, auto& options) { options.seed = 2; }),
            "`seed = 1`, and this run has `seed = 2`");
  EXPECT_EQ(change([](auto&, auto&, auto& options) {
              options = {.threads = 3, .device = Device::cuda, .target_ess = 5, .time = 7, .launch_steps = 9};
            }),
            "nothing");
}

}  // namespace
}  // namespace carom::detail
