// Tables, matrices, keywords and densities that a program hands over. tests/python has their statistics.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "carom/carom.hpp"

namespace carom {
namespace {

template <class Attempt>
void expect_refused(Attempt attempt, const std::string& cause) {
  EXPECT_THAT(attempt, testing::ThrowsMessage<InputError>(testing::HasSubstr(cause)));
}

/// Notes each column that is read in `asked`.
DataTable dosed_table(std::vector<std::size_t>& asked, double last_place = 1) {
  return {40, {"y", "unused", "dose"}, [&asked, last_place](std::size_t column, std::span<double> values) {
            asked.push_back(column);
            for (std::size_t row = 0; row < values.size(); ++row)
              values[row] = column == 0 ? row % 4 == 3 || row % 8 < 2 : row % 2;
            if (column == 0) return DataColumn{};
            values.back() = last_place;
            return DataColumn{DataColumn::Kind::categories, {"low", "high"}};
          }};
}

TEST(Memory, EachColumnThatIsUsedIsReadOnce) {
  std::vector<std::size_t> asked;
  const Problem problem = read_regression(dosed_table(asked), "y ~ dose + dose:I(dose == 'low')");
  EXPECT_THAT(asked, testing::UnorderedElementsAre(0, 2));
  EXPECT_EQ(problem.names[1], "dose[high]");
}

TEST(Memory, APlaceThatHasNoLabelIsRefused) {
  std::vector<std::size_t> asked;
  for (const double place : {-1.0, 0.5, 2.0})
    expect_refused([&] { read_regression(dosed_table(asked, place), "y ~ dose"); }, "the table, row 39");
  expect_refused([] { read_regression(DataTable{1, {"y"}}, "y ~ 1"); }, "needs a function");
}

TEST(Memory, AStoredCodingPredictsFromDraws) {
  std::vector<std::size_t> asked;
  const Problem problem = read_regression(dosed_table(asked), "y ~ dose");
  const Result result = sample(problem, {.total_draws = 8000});
  Problem coded = problem_from_coding(coding_text(problem));
  read_new_rows(coded, dosed_table(asked));
  const std::vector<Estimate> rows = predict(coded, result.draws.values, result.run.chains);
  // The chances are Beta(5, 15) and Beta(15, 5).
  EXPECT_NEAR(rows.at(0).mean, 0.25, 4 * rows[0].mcse);
  EXPECT_NEAR(rows.at(1).mean, 0.75, 4 * rows[1].mcse);
  expect_refused([&] { predict(coded, std::vector<double>(65), 1); }, "every parameter");
  expect_refused([] { problem_from_coding("{\"format\": 1"); }, "damaged");
}

TEST(Memory, EntriesOutsideOrRepeatedAreRefused) {
  Problem problem;
  const std::vector<double> one{1};
  expect_refused([&] { add_inequalities(problem, {1, 2, {{0, 2, 1}}}, one); }, "row 0, column 2");
  expect_refused([&] { add_equalities(problem, {1, 2, {{0, 1, 1}, {0, 1, 1}}}, one); }, "twice");
  expect_refused([] { make_gaussian({}, {1, 1, {{0, 0, 1}, {0, 0, 1}}}, Gaussian::Form::covariance); },
                 "row 0, column 0 twice");
  EXPECT_TRUE(problem.names.empty() && problem.constraints.empty());
}

TEST(Keywords, AreReadAsTheCommandLineReadsThem) {
  Options options;
  set_options(options, {{"target_ess", "1e5"}, {"covariance", "false"}, {"boundary", "reflect"}});
  EXPECT_EQ(options.target_ess, 1e5);
  EXPECT_FALSE(options.covariance);
  EXPECT_EQ(options.sampler, Sampler::bps);
  expect_refused([&] { set_options(options, {{"sed", "1"}}); }, "the nearest is `seed`");
  FluxOptions flux;
  set_options(flux, {{"bound", "a=-inf,2"}, {"bound", "b=0,1"}});
  EXPECT_EQ(flux.bounds.at(0).lower, -INFINITY);
  EXPECT_EQ(flux.bounds.at(1).reaction, "b");
}

TEST(Density, AHalfNormalHasItsMeanWithAnyNumberOfChains) {
  Problem domain;
  constrain(domain, {"x >= 0"});
  const LogDensity density{
      [](std::span<const double> x, std::span<double> values, std::span<double> gradients) {
        std::ranges::transform(x, values.begin(), [](double one) { return -one * one / 2; });
        std::ranges::transform(x, gradients.begin(), std::negate());
      }};
  for (const std::size_t chains : {0, 1, 37, 4096}) {
    const Estimate x = sample(domain, density, {.chains = chains}).parameters.at(0);
    EXPECT_NEAR(x.mean, std::sqrt(2 / M_PI), 4.5 * x.mcse) << chains;
    EXPECT_GT(x.ess, 9000);
  }
  expect_refused([&] { sample(domain, LogDensity{}); }, "something to evaluate");
}

}  // namespace
}  // namespace carom
