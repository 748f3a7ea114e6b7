// Check-ins during set-up: who hears of progress, and who is stopped.
#include "support/watch.hpp"

#include <gmock/gmock.h>

#include <latch>

#include "carom/carom.hpp"
#include "support/parallel.hpp"

namespace carom::detail {
namespace {

TEST(Watch, StopsOnlyWhileItLives) {
  const std::atomic<bool> stop = true;
  {
    const Watch outer({.stop = &stop});
    {
      const Watch inner({});
      EXPECT_NO_THROW(check_in());
    }
    EXPECT_THROW(check_in(), Stopped);
    std::jthread([] { EXPECT_NO_THROW(check_in()); }).join();
  }
  EXPECT_NO_THROW(check_in());
}

TEST(Watch, EveryWorkerObeysButOnlyTheCallerReports) {
  constexpr int workers = 3;
  std::atomic<bool> stop = false;
  std::atomic<int> stopped = 0;
  std::vector<std::thread::id> reporters;
  const Watch watch({.on_progress = [&](const Progress&) { reporters.push_back(std::this_thread::get_id()); },
                     .stop = &stop});
  std::latch all_began(workers);
  parallel_for(workers, workers, [&](std::size_t) {
    begin_step("working");
    all_began.arrive_and_wait();
    stop = true;
    try {
      check_in();
    } catch (const Stopped&) {
      ++stopped;
    }
  });
  EXPECT_EQ(stopped, workers);
  EXPECT_THAT(reporters, testing::Each(std::this_thread::get_id()));
  EXPECT_FALSE(reporters.empty());
}

TEST(Watch, ReportsGoOnWhileTheWorkCannotCheckIn) {
  std::latch reports(3);
  std::vector<Progress> seen;
  const auto on_progress = [&](const Progress& progress) {
    if (progress.step != "factorising" || reports.try_wait()) return;
    seen.push_back(progress);
    reports.count_down();
  };
  run_watched({.on_progress = on_progress}, [&] {
    begin_step("factorising");
    reports.wait();
  });
  ASSERT_EQ(seen.size(), 3);
  EXPECT_GT(seen[2].seconds, seen[0].seconds);
}

TEST(Watch, AFailureOnEitherSideEndsBoth) {
  const auto fail = [](auto... /*unused*/) { throw RunError("failed"); };
  const auto endless = [] {
    for (;;) check_in();
  };
  EXPECT_THROW(run_watched({.on_progress = fail}, endless), RunError);
  EXPECT_THROW(run_watched({.on_progress = [](const Progress&) {}}, fail), RunError);
}

TEST(Watch, AStopDuringSetUpGivesAnEmptyResult) {
  const std::atomic<bool> stop = true;
  const Result result = sample(paper_problem(200, 5), {.device = Device::cpu, .stop = &stop});
  EXPECT_TRUE(result.interrupted);
  EXPECT_TRUE(result.parameters.empty());
  EXPECT_EQ(result.run.data_evaluations.setup, 0);
}

}  // namespace
}  // namespace carom::detail
