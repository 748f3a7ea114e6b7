// What the reader works out for itself does not depend on unused columns, and is said aloud if in doubt.
#include <fmt/core.h>

#include <optional>
#include <random>

#include "tables/reading.hpp"

namespace carom::tests {
namespace {

std::string warnings_of(const std::string& file, const char* formula, const RegressionOptions& options = {}) {
  return joined(read(file, formula, options).warnings);
}

std::optional<Columns> numbers_if_read(const std::string& file, const std::string& formula) {
  try {
    const Problem problem = read(file, formula, {.family = Family::gaussian, .drop_missing = true});
    Columns columns = data(problem).columns;
    columns.push_back(data(problem).response);
    return columns;
  } catch (const InputError&) {
    return std::nullopt;
  }
}

TEST(UnusedColumn, NeverChangesANumber) {
  const Names used[] = {{"1", "2", "7"},     {"1.5", "2.25", "3"}, {"1,5", "2,25", "3"},
                        {"20,177", "1,250"}, {"1.250", "20.177"},  {"1", "2", "NA", "5"},
                        {"y", "x", "n"},     {"1\u00A0200", "3"}};
  const Names unused[] = {{"2,25", "3,5"},    {"2.25", "1.5"}, {"1,250"},      {"a;b", "c;d"},
                          {"a|b|c"},          {"y", "x", "Y"}, {"V1", "V2"},   {"", "NA", "1"},
                          {"caf\xE9"},        {"a b", "c d"},  {"5\" x", "#"}, {"1\n2", "a"},
                          {"Total", "12:30"}, {"1,2,3", "4,5"}};
  std::mt19937 random(1);
  int compared = 0;
  for (int trial = 0; trial < 3000; ++trial) {
    const char delimiter = ",;\t| "[random() % 5];
    const bool has_header = random() % 3 > 0, is_first = has_header && random() % 2 == 0;
    const Names &ys = used[random() % 5], &xs = used[random() % std::size(used)];
    const Names& others = unused[random() % std::size(unused)];
    const auto pick = [&](const Names& cells) {
      const std::string& cell = cells[random() % cells.size()];
      const bool needs_quotes = cell.empty() || cell.find_first_of({delimiter, '\n', '"'}) != cell.npos;
      return !needs_quotes ? cell : cell == "5\" x" ? "\"5\"\" x\"" : '"' + cell + '"';
    };
    std::string narrow, wide;
    for (int row = has_header ? -1 : 0; row < 8; ++row) {
      std::string line = row < 0 ? "y" : pick(ys);
      line += delimiter + (row < 0 ? "x" : pick(xs));
      const std::string other = row < 0 ? "other" : pick(others);
      narrow += line + '\n';
      wide += fmt::format("{}{}{}\n", is_first ? other : line, delimiter, is_first ? line : other);
    }
    const char* const formula = has_header ? "y ~ x" : "V1 ~ V2";
    if (const auto with = numbers_if_read(wide, formula)) {
      ASSERT_EQ(with, numbers_if_read(narrow, formula)) << wide;
      ++compared;
    }
  }
  EXPECT_GT(compared, 1500);
}

TEST(DecimalMark, IsSetOnlyByColumnsOfNumbers) {
  const char* const file = "y,spend,sites\n0,\"20,177\",\"2,25\"\n1,\"40,728\",\"3,5\"\n";
  for (const char* formula : {"y ~ spend", "y ~ spend + factor(sites)", "y ~ spend + sites"})
    expect_match(refusal(file, formula), "line 2: '20,177'.*`decimal");
  EXPECT_EQ(data(read(file, "y ~ spend", {.format = {.decimal = '.'}})).columns[1], (Numbers{20177, 40728}));
  expect_match(refusal("y;x;z\n0;1,250;0,5\n", "y ~ x"), "`decimal");
  EXPECT_EQ(data(read("y;x;z\n0;1,250;0,5\n", "y ~ x + z")).columns[1], Numbers{1.25});
}

TEST(DecimalMark, ACommaThatMayBeAListIsPointedOut) {
  const char* const file = "y,sites\n0,\"1,1\"\n1,\"1,10\"\n";
  expect_match(warnings_of(file, "y ~ sites"), "'sites'.*decimal marks.*factor\\(sites\\)");
  expect_match(warnings_of("y\tsites\tz\n0\t1,3\t0.5\n", "y ~ sites"), "decimal points elsewhere");
  EXPECT_EQ(data(read(file, "y ~ sites")).columns[1], (Numbers{1.1, 1.1}));
  EXPECT_EQ(warnings_of(file, "y ~ sites", {.format = {.decimal = ','}}), "");
  EXPECT_EQ(read(file, "y ~ factor(sites)").factors.at(0).levels, (Names{"1,1", "1,10"}));
}

TEST(UnusedColumn, CannotHideOrShiftRowsInSilence) {
  expect_match(refusal("y,x,note\n0,1,\"\n1,2,a\n0,3,\"\n1,4,b\n", "y ~ x"),
               "line 2: a stray quote in column 3");
  expect_match(refusal("note,y,x\n\"big,0,1\nsmall\",1,2\nc,1,4\n", "y ~ x"),
               "line 2: a stray quote in column 1");
  expect_match(warnings_of("y,note,x,z\n0,a,1,\n1,1,200,2,\n", "y ~ x"), "Line 3 has more cells");
  expect_match(warnings_of("a y x when\n5 0 1 May 1\n7 1 0 June 2\n", "y ~ x"),
               "one cell more than the header");
  expect_match(refusal("a y x when\n0.5 0 1 May 1\n0.7 1 0 May 2\n", "y ~ x"), "the row has 5 cells");
  EXPECT_EQ(read("y,f,note\n0,é,\xE9\n1,a,\xE9\n", "y ~ f").names[1], "f[é]");
}

std::string as_column(const Names& cells) {
  return table("y\tx", 4 * cells.size(), [&](int i) { return "0\t" + cells[i % cells.size()]; });
}

TEST(Quantities, AreNotMadeAFactorInSilence) {
  const Names columns[] = {{"EUR 5.00", "EUR 7.50", "free"},
                           {"5,00 EUR", "7,50 EUR"},
                           {"US$5", "US$7"},
                           {"Rs. 500", "Rs. 1,200"},
                           {"₩5000", "₩7000"},
                           {"$5k", "$1.2M"},
                           {"5,- €", "7,- €"},
                           {"Ksh 5.00", "Ksh 7.50"},
                           {"12 pct", "15 pct"},
                           {"5kg", "7.5 kg"},
                           {"−3 °C", "−4 °C"},
                           {"22 kg/m2", "25 kg/m2"},
                           {"5'10\"", "6'1\""},
                           {"1h 30m", "2h"},
                           {"~5", "~7"},
                           {"1/2", "3/4"},
                           {"35-", "40-"},
                           {"1,2,3", "2,4,5"},
                           {"2024-01-05", "2024-02-05"},
                           {"2024-01", "2024-02"},
                           {"05-01-24", "06-01-24"},
                           {"1/5/2024", "2/5/2024"},
                           {"5.1.2024", "5.2.2024"},
                           {"5-Jan", "6-Feb"},
                           {"Jan 5, 2024", "May 6, 2024"},
                           {"Jan-24", "Feb-24"},
                           {"5. März 2024", "6. Mai 2024"},
                           {"1st May", "2nd May"},
                           {"2024Q1", "2024Q2"},
                           {"Q1 2024", "Q2 2024"},
                           {"2024年1月5日", "2024年2月5日"},
                           {"12:30", "9:15 PM"},
                           {"2024-01-05T10:00Z", "2024-01-05T11:00Z"}};
  for (const Names& cells : columns) {
    const std::string file = as_column(cells);
    EXPECT_THAT(warnings_of(file, "y ~ x"), ::testing::ContainsRegex("'x'.*read as a factor.*plain numbers"))
        << cells[0];
    EXPECT_EQ(warnings_of(file, "y ~ factor(x)"), "");
    EXPECT_EQ(warnings_of(file, "y ~ x", {.levels = {{"x", cells}}}), "");
  }
}

TEST(Quantities, ClassesAndLabelsAreNone) {
  const Names columns[] = {{"25-34", "35-44", "75+"},
                           {"<1l", "1-1.5l", ">2l"},
                           {"0-39g/day", "40-79"},
                           {"(0,10]", "(10,20]"},
                           {"$10-$20", "$20-$30"},
                           {"1 to 4", "5 or more"},
                           {"A1", "B2"},
                           {"Site 1", "Site 2"},
                           {"1st", "2nd"},
                           {"1 - poor", "2 - fair"},
                           {"1. No", "2. Yes"},
                           {"Q1", "Q2"},
                           {"May", "June"},
                           {"1990-1999", "2000-2009"}};
  for (const Names& cells : columns) EXPECT_EQ(warnings_of(as_column(cells), "y ~ x"), "");
}

TEST(NoHeader, GivesNumberedColumnsAndKeepsTheFirstRow) {
  for (const char* file :
       {"1,2.5,a\n0,3,b\n1,4,a\n", "yes;2,5;a\nno;3;b\nyes;4;a\n", "1 2,5 a\n0 3 b\n1 4 a\n",
        "Trial\n\n1\t2.5\ta\n0\t3\tb\n1\t4\ta\n", "Trial,,,\n1,2.5,a,\n0,3,b,\n1,4,a,\n",
        "# y, x and f, 2024\n1,2.5,a\n0,3,b\n1,4,a\n", "1,2.5,V1\n0,3,V2\n1,4,V1\n"}) {
    SCOPED_TRACE(file);
    const Problem problem = read(file, "V1 ~ .");
    EXPECT_EQ(data(problem).response, (Numbers{1, 0, 1}));
    EXPECT_EQ(data(problem).columns, (Columns{{1, 1, 1}, {2.5, 3, 4}, {0, 1, 0}}));
    EXPECT_EQ(problem.names[1], "V2");
    EXPECT_EQ(joined(problem.warnings), "");
    expect_match(joined(problem.notes), "no header");
  }
  EXPECT_EQ(data(read("yes,a\nno,b\nyes,b\n", "V1 ~ V2")).response, (Numbers{1, 0, 1}));
  EXPECT_EQ(data(read("1\n0\n", "V1 ~ 1")).response, (Numbers{1, 0}));
  EXPECT_EQ(data(read("V2,V1\n5,1\n6,0\n", "V1 ~ V2")).response, (Numbers{1, 0}));
  expect_match(warnings_of("0,5;2,5\n1,5;3,7\n", "V1 ~ V3"), "split at commas.*`delimiter");
  expect_match(refusal("y,x\n0,1\n1,2\n", "V1 ~ V2"), "no column 'V1'.*has 'y', 'x'");
  expect_match(refusal("y,g\nn,a\nn,b\n", "V1 ~ V3"), "no column 'V1'");
  expect_match(refusal("0,1.5\n1,2\n", "V1 ~ V3"), "columns are V1 to V2");
  expect_match(refusal("1,a\n0,b\n", "y ~ g"), "header should be.*V1, V2");
}

TEST(Header, IsNotARowOfDataInSilence) {
  expect_match(warnings_of("yes,1.5\nno,2\nyes,3\n", "yes ~ ."), "Line 1.*looks like a row of data");
  expect_match(warnings_of("2019,2020\n0,2\n1,3\n", "`2019` ~ ."), "Line 1.*looks like a row of data");
  expect_match(warnings_of("0,1\n1,2.5\n0,3.5\n", "V1 ~ V2"), "Line 1.*as pandas does");
  expect_match(warnings_of("0,1\n1,2\ny,x\n1,3\n", "y ~ x"), "line 1 looks like a row");
  expect_match(refusal("cured,x\nN,1\nY,2\nN,3\nY,4\n", "y ~ ."), "no column 'y'");
  EXPECT_EQ(data(read(",y\n0,n\n1,y\n2,n\n", "y ~ 1")).response, (Numbers{0, 1, 0}));
}

}  // namespace
}  // namespace carom::tests
