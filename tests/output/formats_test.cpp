// JSON, draws, events and the report.
#include <gmock/gmock.h>

#include <cmath>
#include <cstring>
#include <nlohmann/json.hpp>

#include "carom/output.hpp"
#include "output/events.hpp"
#include "output/figures.hpp"
#include "output/path_figure.hpp"
#include "sample_result.hpp"

namespace carom::detail::output {
namespace {

using test::result_for;
using test::triangle;
using test::written;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;

TEST(Json, NumbersAndNamesRoundTrip) {
  const Result result = result_for(triangle("a\"b,c\n</script>é"));
  const auto json = nlohmann::json::parse(written(write_json, result));
  EXPECT_EQ(json["format"].get<int>(), 1);
  EXPECT_EQ(json["parameters"][0]["name"].get<std::string>(), result.parameters[0].name);
  EXPECT_EQ(json["parameters"][0]["mean"].get<double>(), 1.0 / 3);
  EXPECT_EQ(json["run"]["seconds"]["sampling"].get<double>(), 0.5);
}

TEST(Json, WhatIsAbsentOrNotFiniteIsNull) {
  Result result = result_for(triangle("stray \xFF"));
  result.parameters[0].mcse = NAN;
  const auto json = nlohmann::json::parse(written(write_json, result));
  EXPECT_TRUE(json["parameters"][0]["mcse"].is_null());
  EXPECT_TRUE(json["parameters"][2]["ess"].is_null());
  EXPECT_TRUE(json["parameters"][2]["rhat"].is_null());
}

TEST(Draws, CsvCountsChainsAndIterationsFromOne) {
  EXPECT_EQ(written(write_draws_csv, result_for(triangle("=a,"))),
            ".chain,.iteration,.draw,\"'=a,\",b,fixed\n"
            "1,1,1,0.1,0.5,2\n"
            "1,2,2,0.25,0.75,2\n"
            "2,1,3,0.3333333333333333,0.9,2\n"
            "2,2,4,0.6,0.7,2\n");
}

TEST(Draws, NpyDataStartAtAnAlignedOffset) {
  const Result result = result_for(triangle());
  const std::string bytes = written(write_draws_npy, result);
  constexpr std::size_t header = 128;
  ASSERT_EQ(bytes.size(), header + 12 * sizeof(double));
  EXPECT_EQ(bytes.substr(0, 10), std::string("\x93NUMPY\x01\x00\x76\x00", 10));
  EXPECT_THAT(bytes.substr(10, header - 10), HasSubstr("'shape': (2, 2, 3)"));
  std::vector<double> values(12);
  std::memcpy(values.data(), &bytes[header], bytes.size() - header);
  EXPECT_EQ(values, result.draws.values);
}

TEST(Events, EachRowHasTimeKindPositionAndVelocity) {
  const auto write = [](const Result& result, const Sink& sink) {
    write_events_csv(triangle().names, std::span(result.events).first(2), sink);
  };
  EXPECT_EQ(written(write, result_for(triangle())),
            "time,kind,position[a],position[b],position[fixed],velocity[a],velocity[b],velocity[fixed]\n"
            "0,start,0.2,0.6,2,-1,0.5,0\n"
            "0.2,reflection,0,0.7,2,1,0.5,0\n");
}

TEST(Figures, ANegativeCoefficientTurnsABoundOver) {
  EXPECT_EQ(bounds_of(triangle(), 1).high, 1);
  EXPECT_EQ(bounds_of(triangle(), 1).low, -INFINITY);
}

TEST(Figures, OnlyNearBoundsStretchTheRange) {
  const Range range = range_to_show(std::array{1.0, 3.0}, {0, 100});
  EXPECT_EQ(range.low, 0);
  EXPECT_EQ(range.high, 3);
}

TEST(Figures, ThePairPlotTakesThePlaneWithReflections) {
  Problem problem{.names = {"idle", "a", "quiet", "b"}};
  problem.constraints = {{.terms = {{0, 1}}, .lower = -9}, {.terms = {{1, 1}, {3, -1}}, .upper = 0}};
  Result result;
  result.parameters.resize(4, {.sd = 1});
  result.events = {{1, EventKind::reflection, {0, 0.5, 0, 0.5}, {1, 1, 1, 1}}};
  EXPECT_THAT(liveliest_plane(problem, result), ElementsAre(1, 3));
}

TEST(Figures, ALeapBreaksThePath) {
  const Problem problem = triangle();
  Result result = result_for(problem);
  const auto lines = [&] { return std::ranges::count(path_plot(problem, result, {0, 1}).element(), 'L'); };
  const auto unbroken = lines();
  result.events[1].velocity[0] = 0.1;
  EXPECT_EQ(lines(), unbroken - 1);
}

TEST(Figures, AxesHaveAFewDistinctTicksAtAnyScale) {
  for (const auto& [low, high] :
       {std::pair{0.0, 1e-9}, {40.0, 40.1}, {-3e12, 7e12}, {1e6, 1e6 + 1e-3}, {2, 2}}) {
    const svg::Axis axis = svg::linear_axis(low, high);
    ASSERT_GE(axis.ticks.size(), 2) << low << ' ' << high;
    EXPECT_LE(axis.ticks.size(), 6);
    EXPECT_NE(axis.ticks[0].label, axis.ticks[1].label);
  }
}

TEST(Report, UsersTextStaysText) {
  const std::string hostile = "<script>alert(1)</script>";
  Problem problem = triangle(hostile);
  problem.notes = {hostile};
  Result result = result_for(problem);
  result.warnings = {hostile};
  result.run.hardware = hostile;
  const std::string page = report_html(result, {&problem, hostile, hostile});
  EXPECT_THAT(page, HasSubstr("&lt;script&gt;alert(1)&lt;/script&gt;"));
  EXPECT_THAT(page, Not(HasSubstr("<script")));
  EXPECT_THAT(page, Not(HasSubstr("</script")));
}

TEST(Report, LeavesOutThePlotsThatLackTheirData) {
  Result result = result_for(triangle());
  const Problem problem = triangle();
  const auto page = [&] { return report_html(result, {&problem}); };
  EXPECT_THAT(page(), AllOf(HasSubstr("Marginal of a"), HasSubstr("Trace of b"), HasSubstr("among the walls"),
                            Not(HasSubstr("Marginal of fixed"))));
  result.draws = {};
  result.events.clear();
  result.interrupted = true;
  EXPECT_THAT(page(), AllOf(HasSubstr("partial results"), HasSubstr("Intervals"), Not(HasSubstr("Marginal")),
                            Not(HasSubstr("among the walls"))));
}

TEST(Report, ASingleDrawMakesNoBrokenCoordinates) {
  Result result = result_for(triangle());
  result.draws = {1, 1, {0.1, 0.5, 2}};
  result.events.resize(1);
  EXPECT_THAT(report_html(result),
              AllOf(HasSubstr("Marginal of a"), Not(HasSubstr("nan")), Not(HasSubstr("inf"))));
}

}  // namespace
}  // namespace carom::detail::output
