// Numbers, escaping, the table and the console.
#include <gmock/gmock.h>

#include <algorithm>
#include <vector>

#include "carom/output.hpp"
#include "cli/console.hpp"
#include "output/escape.hpp"
#include "output/numbers.hpp"
#include "output/table.hpp"
#include "sample_result.hpp"
#include "support/messages.hpp"
#include "support/printable.hpp"

namespace carom::detail::output {
namespace {

using cli::Console;
using testing::HasSubstr;
using testing::Not;

TEST(Numbers, StopAtTheGivenPlace) {
  EXPECT_EQ(to_place(0.123456, -3), "0.123");
  EXPECT_EQ(to_place(-1234.56, 0), "-1235");
  EXPECT_EQ(to_place(-0.0004, -2), "0.00");
  EXPECT_EQ(to_place(5.0123e-7, -9), "5.01e-07");
  EXPECT_EQ(to_place(4.5678e12, 10), "4.57e+12");
}

TEST(Numbers, DurationsCarryIntoTheNextUnit) {
  EXPECT_EQ(duration(0.421), "0.42 s");
  EXPECT_EQ(duration(59.7), "1 min 00 s");
  EXPECT_EQ(duration(7800), "2 h 10 min");
  EXPECT_EQ(counted(1, "chain"), "1 chain");
  EXPECT_EQ(counted(1048576, "chain", whole), "1,048,576 chains");
}

TEST(Escape, ControlsAndStrayBytesDoNotReachATerminal) {
  EXPECT_EQ(printable("a\x1b[2Jb\n"), "a␛[2Jb␊");
  EXPECT_EQ(printable("caf\xE9 \xC0\xAF"), "caf� ��");
  EXPECT_EQ(printable_lines("größe\n\t^"), "größe\n\t^");
}

TEST(Escape, LongNamesKeepBothEnds) {
  EXPECT_EQ(shortened("treatment_group[12]", 9), "trea…[12]");
  EXPECT_EQ(display_width(shortened("年齢年齢年齢年齢", 9)), 9);
}

TEST(Escape, CsvFieldsAreNeverFormulas) {
  EXPECT_EQ(csv_field("alcgp[120+]"), "alcgp[120+]");
  EXPECT_EQ(csv_field("=cmd()"), "'=cmd()");
  EXPECT_EQ(csv_field(" @x"), "' @x");
  EXPECT_EQ(csv_field("a;=b"), "\"a;=b\"");
  EXPECT_EQ(csv_field("a\"b,c"), "\"a\"\"b,c\"");
}

TEST(Escape, ShellWordsAreQuotedOnlyIfNeeded) {
  const std::vector<std::string> words{"--mean=-20,0", "y ~ `a b`", "it's", "", "a\nb"};
  EXPECT_EQ(shell_command(words), R"(--mean=-20,0 'y ~ `a b`' 'it'\''s' '' $'a\x0ab')");
}

TEST(Table, ShowsTheDigitsThatTheErrorSupports) {
  EXPECT_EQ(table_text(test::result_for(test::triangle())),
            "parameter   mean     sd    mcse     5%    50%    95%     ESS  R-hat\n"
            "a          0.333  0.236  0.0023  0.025  0.293  0.776  10,502  1.000\n"
            "b          0.667  0.236  0.0021  0.224  0.707  0.975  12,597  1.001\n"
            "fixed          2      0       0      2      2      2       -      -\n"
            "\n"
            "2 chains of bps on cpu (AVX2), seed 7\n"
            "0.53 s: set-up 0.01 s, warm-up 0.02 s, sampling 0.50 s\n");
}

TEST(Table, AlignsWideCharacters) {
  const std::vector<Row> rows{{"年齢", "1"}, {"abcde", "22"}};
  EXPECT_EQ(aligned(rows), "年齢    1\nabcde  22\n");
}

TEST(Table, ALongOneKeepsItsWorstRows) {
  Result result = test::result_for(test::triangle());
  result.parameters.resize(100000, result.parameters[0]);
  result.parameters[5000] = {.name = "slowest", .ess = 12, .rhat = 1};
  result.parameters[7000] = {.name = "unsettled", .ess = 1e5, .rhat = 1.5};
  const std::string text = table_text(result);
  EXPECT_THAT(text, AllOf(HasSubstr("slowest"), HasSubstr("unsettled"), HasSubstr("all 100,000")));
  EXPECT_LT(std::ranges::count(text, '\n'), 70);
}

TEST(Table, MarksResultsThatArePartialOrDoubtful) {
  Result result = test::result_for(test::triangle());
  result.trustworthy = false;
  EXPECT_THAT(table_text(result), HasSubstr("Do not trust"));
  result.interrupted = true;
  EXPECT_THAT(table_text(result), HasSubstr("partial results"));
  result.parameters.clear();
  EXPECT_THAT(table_text(result), AllOf(HasSubstr("no estimates"), Not(HasSubstr("mcse"))));
}

struct ConsoleTest : testing::Test {
  Console console(bool is_terminal) {
    return {[this](std::string_view text) { shown += text; }, is_terminal, [this] { return now; }};
  }

  std::string shown;
  double now = 0;
};

TEST_F(ConsoleTest, ATerminalGetsOneLineThatMessagesErase) {
  Console terminal = console(true);
  terminal.progress("too soon");
  now = 1;
  terminal.progress("half");
  terminal.warning("mind");
  EXPECT_EQ(shown, "\r\x1b[Khalf\r\x1b[Kwarning: mind\n");
}

TEST_F(ConsoleTest, ADaysLogIsAFewHundredPlainLines) {
  Console log = console(false);
  for (int second = 0; second < 86400; ++second) {
    now = second;
    log.progress("on");
  }
  EXPECT_THAT(std::ranges::count(shown, '\n'), testing::AllOf(testing::Gt(100), testing::Lt(400)));
  EXPECT_EQ(shown.find_first_of("\r\x1b"), std::string::npos);
}

TEST_F(ConsoleTest, QuietKeepsWarningsAndErrors) {
  Console log = console(false);
  log.be_quiet();
  now = 100;
  log.note("read");
  log.progress("half");
  log.warning("mind");
  log.error("broke");
  EXPECT_EQ(shown, "warning: mind\nerror: broke\n");
}

TEST(ProgressText, ExtrapolatesTheTimeLeft) {
  EXPECT_EQ(progress_text({Progress::Phase::sampling, 10, 0.25, 2500}),
            "sampling: 25%, lowest ESS 2,500, about 30 s left");
  EXPECT_EQ(progress_text({Progress::Phase::sampling, 10, 0, 0}), "sampling: 0%");
}

}  // namespace
}  // namespace carom::detail::output
