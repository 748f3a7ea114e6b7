// Files as people save them give the clean file's numbers, or a message that names the cause.
#include <fmt/core.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <random>

#include "support/limits.hpp"
#include "tables/reading.hpp"

namespace carom::tests {
namespace {

namespace limits = detail::limits;

constexpr const char* clean = "y,x,f\n0,-1.5,a\n1,1200.25,é\n1,3,a\n";

void expect_clean(const Problem& problem) {
  EXPECT_EQ(problem.names, (Names{"Intercept", "x", "f[é]"}));
  EXPECT_EQ(data(problem).columns, (Columns{{1, 1, 1}, {-1.5, 1200.25, 3}, {0, 1, 0}}));
  EXPECT_EQ(data(problem).response, (Numbers{0, 1, 1}));
  EXPECT_EQ(joined(problem.warnings), "");
}

struct ScratchFile {
  ~ScratchFile() { std::remove(path.c_str()); }
  std::string path = fmt::format("{}carom-table-{}", testing::TempDir(), getpid());
};

TEST(SavedFile, GivesTheCleanFilesResult) {
  for (const char* file : {
           clean,
           "\uFEFFy,x,f\r\n0,-1.5,a\r\n1,1200.25,é\r\n1,3,a",
           "y,x,f\r0,-1.5,a\r1,1200.25,\xE9\r1,3,a\r",
           "Trial;;\n\ny;x;f\n0;-1,5;a\n;;\n1;1.200,25;é\n1;3;a\n;;\n",
           "sep=;\ny;x;f\n0;\u22121.5;a\n1;1'200.25;é\n1;+3;a\n",
           "y\tx\tf\n0\t-1,5\ta\n1\t1\u00A0200,25\té\n1\t3\ta\n",
           "y, by x\ny , x , f ,\n 0 , -1.5 , a ,\n1, \"1,200.25\" ,\"é\",\n1,3e0,a\u00A0,\n",
           "y x f\n0 -1,5 a\n1 1200,25 é\n1 3 a\n",
           "\"\",\"y\",\"x\",\"f\"\n\"1\",0,-1.5,\"a\"\n\"2\",1,1200.25,\"é\"\n\"3\",1,3,\"a\"\n",
           "Unnamed: 0,y,x,f\n0,0,-1.5,a\n1,1,1200.25,é\n2,1,3,a\n",
           "\"y\" \"x\" \"f\"\n\"1\" 0 -1.5 \"a\"\n\"2\" 1 1200.25 \"é\"\n\"3\" 1 3 \"a\"\n",
           "# y x f\n0   -1.5 a\n1 1200.25 é\n1      3 a\n",
           "y,x,f,\n0,-1.5,a,\n1,1200.25,é,checked\n1,3,a,\n",
           "Y|x|f\n0|-1.5|a\n1|1200.25|é\n1|3|a\n",
       }) {
    SCOPED_TRACE(file);
    expect_clean(read(file, "y ~ ."));
  }
}

TEST(SavedFile, MayBeUtf16) {
  std::string little, big;
  for (const char c : std::string("y,x,f\n0,-1.5,a\n1,1200.25,\xE9\n1,3,a\n")) {
    little += {c, '\0'};
    big += {'\0', c};
  }
  for (const std::string& file : {"\xFF\xFE" + little, "\xFE\xFF" + big, little})
    expect_clean(read(file, "y ~ ."));
}

TEST(SavedFile, MayBeGzippedButNotCutOff) {
  const ScratchFile file;
  gzFile packed = gzopen(file.path.c_str(), "wb");
  gzputs(packed, clean);
  gzclose(packed);
  expect_clean(read_regression(file.path, "y ~ ."));
  std::filesystem::resize_file(file.path, 30);
  EXPECT_THROW(read_regression(file.path, "y ~ ."), InputError);
}

TEST(SavedFile, MayMixEncodingsAndSpaces) {
  const Problem problem = read("y,f\n0,é à\n1,é \xE0\n1,é\u00A0à\n0,a\n", "y ~ f");
  EXPECT_EQ(problem.factors.at(0).levels, (Names{"a", "é à"}));
  expect_match(joined(read("y,f\n0,a\n1,\xC4\xE0\xED\xE5\n", "y ~ f").warnings), "Windows-1252.*UTF-8");
}

TEST(SavedFile, AnAmbiguousDecimalMarkNeedsTheOption) {
  const char* const file = "y;x\n0;1,250\n1;2,500\n";
  expect_match(refusal(file, "y ~ x"), "line 2: '1,250'.*`decimal");
  EXPECT_EQ(data(read(file, "y ~ x", {.format = {.decimal = ','}})).columns[1], (Numbers{1.25, 2.5}));
  EXPECT_EQ(data(read(file, "y ~ x", {.format = {.decimal = '.'}})).columns[1], (Numbers{1250, 2500}));
}

TEST(SavedFile, ALateCellSettlesTheDecimalMark) {
  const std::string file =
      table("y;x", 500, [](int i) { return std::string(i < 499 ? "0;1,250" : "1;0,5"); });
  EXPECT_EQ(data(read(file, "y ~ x")).columns[1][0], 1.25);
}

TEST(Misreading, IsRefusedWithItsCause) {
  const std::pair<const char*, const char*> cases[] = {
      {"y,x\n0,1\n1,1o\n0,2\n", "line 3: '1o' in column 'x'.*factor\\(x\\)"},
      {"y,x\n0,1\n1,inf\n0,2\n", "line 3: 'inf'"},
      {"y,x\n0,1\n1,1e999\n0,2\n", "line 3: '1e999'"},
      {"y,x\n0,12%\n1,15%\n", "line 2: '12%'.*plain numbers"},
      {"y;x\n0;1,5\n1;2.5\n0;3,5\n", "line 3: '2.5'.*decimal comma"},
      {"y,x\n0,1,5\n1,2,5\n0,3,5\n", "line 2: the row has 3 cells.*has 2"},
      {"y,x\n0,1\n1\n", "line 3: the row has 1 cell"},
      {"y,x\n0,1\n1,2\ny,x\n0,3\n", "line 4.*header is repeated"},
      {"y,x,x\n0,1,2\n", "both named 'x'"},
      {"0,1\n1,2\n", "header should be"},
      {"y,x\n", "no rows"},
      {" \n", "empty"},

      {"PK\x03\x04", "spreadsheet"},
      {"y,x\n0,\x1B[2J\n0,1\n0,2\n", "'␛\\[2J'"}};
  for (const auto& [file, cause] : cases) expect_match(refusal(file, "y ~ x"), cause);
}

TEST(Misreading, DoubtfulColumnsArePointedOut) {
  const auto warnings = [](const std::string& file, const char* formula) {
    return joined(read(file, formula).warnings);
  };
  expect_match(warnings("y,f\n0,New York\n1,newyork\n", "y ~ f"), "letter case or spaces");
  expect_match(warnings("y,f\n0,0\n1,1\n0,2+\n1,2+\n0,1\n", "y ~ f"), "numbers and text");
  expect_match(warnings("name,y,x\na,0,1\nb,0,2\nTotal,0,3\n", "y ~ x"), "line 4.*'Total'");
  expect_match(warnings("y,x,note\n0,1,\"\nso,it,goes\n0,3,\"\n1,4,b\n", "y ~ x"), "line 2.*stray quote");
  const std::string numbered = table("n,code,y", 30, [](int i) { return fmt::format("{0},P{0},1", i); });
  expect_match(warnings(numbered, "y ~ . - code"), "'n' looks like an ID");
  EXPECT_EQ(warnings(numbered, "y ~ . - code + n"), "");
  expect_match(refusal(numbered, "y ~ ."), "'code'.*ID.*\\. - code");
}

TEST(Misreading, TextThatStartsLateIsStillAFactor) {
  const std::string file = table("y,f", 900, [](int i) {
    return std::string(i < 300 ? "0," : i % 2 ? "1,a" : "1,b");
  });
  EXPECT_EQ(read(file, "y ~ f", {.drop_missing = true}).names[1], "f[b]");
}

TEST(Missing, IsCountedAndDroppedOnlyOnRequest) {
  const char* const file = "y,x,f,unused\n0,NA,c,\n1,2,a,\n0,3,,\n1,#N/A,a,\n0,5,b,\n1,NaN,b,\n";
  expect_match(refusal(file, "y ~ x + f"),
               "4 of 6 rows: 1 in 'f'.*3 in 'x' \\(first on line 2.*`drop_missing");
  const Problem problem = read(file, "y ~ . - unused", {.drop_missing = true});
  EXPECT_EQ(problem.names, (Names{"Intercept", "x", "f[b]"}));
  EXPECT_EQ(data(problem).columns[1], (Numbers{2, 5}));
  expect_match(joined(problem.notes), "Left out 4 rows");
  expect_match(refusal(file, "y ~ log(5 - x)", {.drop_missing = true}), "line 6");
  expect_match(refusal(file, "y ~ .", {.drop_missing = true}), "every value of column 'unused'");
  EXPECT_EQ(read("y,f\n0,NA\n1,EU\n", "y ~ f", {.levels = {{"f", {"EU", "NA"}}}}).names[1], "f[NA]");
}

TEST(Limits, AreNamedWhenPassed) {
  std::string wide = "y";
  for (std::size_t i = 0; i < limits::file_columns; ++i) wide += fmt::format(",x{}", i);
  expect_match(refusal(wide, "y ~ x1"), "columns than the limit");
  expect_match(refusal(wide.substr(0, wide.find(",x5000")), "y ~ ."), "too many terms");
  expect_match(refusal(wide.substr(0, wide.find(",x40,")), "y ~ .^30"), "too many terms");
  expect_match(refusal("y,x\n" + std::string(limits::line_bytes + 1, '1'), "y ~ x"), "line longer");
  expect_match(refusal(clean, "y ~ " + std::string(100'000, '(')), "nesting");
  const std::string codes =
      table("y,id,a,b", 3000, [](int i) { return fmt::format("0,P{},a{},b{}", i, i % 99, i % 98); });
  expect_match(refusal(codes, "y ~ id"), "'id'.*more levels than the limit");
  expect_match(refusal(codes, "y ~ a*b"), "more coefficients than the limit");
}

TEST(LongFile, IsReadExactlyOnAnyNumberOfThreads) {
  constexpr int rows = 60'000;
  std::mt19937_64 random(1);
  Columns expected(3);
  const std::string content = table("y,short,long,remark,f", rows, [&](int i) {
    const auto digits = static_cast<std::int64_t>(random()) >> (15 + random() % 45);
    const std::string brief = fmt::format("{:.{}f}", digits / std::pow(10.0, i % 15), i % 15);
    expected[0].push_back(std::strtod(brief.c_str(), nullptr));
    expected[1].push_back(std::exp(i / 1000.0 - 30));
    expected[2].push_back(i % 3 == 0);
    return fmt::format("1,{},{},\"two\n0,1,\"\"lines\"\"\",{}{}", brief, expected[1].back(),
                       i % 3 ? "a" : "b", i % 1000 ? "" : "\n");
  });
  const ScratchFile file;
  std::ofstream(file.path) << content;
  for (const int threads : {1, 3}) {
    Columns columns = data(read_regression(file.path, "y ~ . - remark", {.threads = threads})).columns;
    columns.erase(columns.begin());
    EXPECT_TRUE(columns == expected);
  }
  const std::string last_line = fmt::format("line {}: '1o'", std::ranges::count(content, '\n') + 1);
  expect_match(refusal(content + "1,1o,2,,a\n", "y ~ short"), last_line.c_str());
}

}  // namespace
}  // namespace carom::tests
