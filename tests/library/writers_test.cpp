// The outputs, with no command line.
#include "library/problems.hpp"

namespace carom::library_tests {
namespace {

TEST(Writers, NeedOnlyAResult) {
  using testing::HasSubstr;
  const Problem problem = dose_problem();
  Options options = briefly();
  options.functions = {{"odds ratio", [](std::span<const double> x) { return std::exp(x[1]); }}};
  const Result result = sample(problem, options);

  EXPECT_THAT(json_text(result), testing::AllOf(HasSubstr("\"<weight>\""), HasSubstr("\"odds ratio\"")));
  EXPECT_THAT(table_text(result), HasSubstr("<weight>"));
  EXPECT_THAT(report_html(result), testing::AllOf(HasSubstr("&lt;weight&gt;"), Not(HasSubstr("<weight>")),
                                                  Not(HasSubstr("dose &gt;= 0"))));
  EXPECT_THAT(report_html(result, {.problem = &problem}), HasSubstr("dose &gt;= 0"));
}

TEST(Writers, TakeARunThatWasStoppedAtOnce) {
  const std::atomic<bool> stop = true;
  const Result result = sample(dose_problem(), {.stop = &stop});
  ASSERT_TRUE(result.parameters.empty());
  EXPECT_THAT(json_text(result), testing::ContainsRegex("\"parameters\": *\\[\\]"));
  EXPECT_THAT(report_html(result), testing::HasSubstr("</html>"));
  EXPECT_FALSE(table_text(result).empty());
  std::string draws;
  write_draws_csv(result, [&](std::string_view piece) { draws += piece; });
  EXPECT_EQ(draws, ".chain,.iteration,.draw\n");
}

}  // namespace
}  // namespace carom::library_tests
