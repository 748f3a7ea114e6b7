// Means, covariances and precisions: inline, delimited and Matrix Market.
#include <array>

#include "input/matrix/gaussian.hpp"
#include "support.hpp"

namespace carom::testing {
namespace {

constexpr auto form = Gaussian::Form::covariance;
constexpr const char* clean = "11:2 21:0.5 22:1 ";

std::string matrix_of(const Problem& problem) {
  std::string text;
  for (const auto [row, column, value] : std::get<Gaussian>(problem.model).matrix)
    text += fmt::format("{}{}:{:g} ", row + 1, column + 1, value);
  return text;
}

std::string mean_of(const Problem& problem) {
  std::string text;
  for (const double value : std::get<Gaussian>(problem.model).mean) text += fmt::format("{:g} ", value);
  return text;
}

detail::MatrixSource file(const std::string& bytes) { return {detail::decode_text("m.csv", bytes)}; }
std::string market(const std::string& rest) { return "%%MatrixMarket matrix " + rest; }

std::string matrix_argument(const std::string& text) { return matrix_of(read_gaussian("", text, form)); }
std::string mean_argument(const std::string& text) { return mean_of(read_gaussian(text, "1,0;0,1", form)); }
std::string matrix_file(const std::string& bytes) {
  return matrix_of(detail::gaussian_problem({}, file(bytes), form));
}
std::string mean_file(const std::string& bytes) {
  return mean_of(detail::gaussian_problem(file(bytes), file("1,0\n0,1"), form));
}

TEST(Matrices, Inline) {
  expect_results(
      matrix_argument,
      {{"2,0.5;0.5,1", clean}, {"[2 .5; .5 1]", clean}, {"[[2, 0.5], [0.5, 1]]", clean}, {"4", "11:4 "}});
  expect_results(mean_argument, {{"", "0 0 "}, {"-1,2", "-1 2 "}, {"−1; 2", "-1 2 "}});
  expect_refusals(matrix_argument,
                  {{"1,0.5;0.4,1", "not symmetric: row 1, column 2 is 0.5, but row 2, column 1 is 0.4"},
                   {"1,0;0", "row 2 has 1 number"},
                   {"1,0;0,l", "'l' is not"},
                   {"1,,0", "missing"},
                   {"1,0,0;0,1,0", "square"},
                   {"1,0;0,-1", "positive definite"},
                   {"nowhere.csv", "Cannot read nowhere.csv"}});
  expect_refusals(mean_argument, {{"0,0,0", "3 columns, but the matrix is 2 x 2"}});
}

TEST(Matrices, AsPeopleSaveThem) {
  expect_results(matrix_file, {{"2,0.5\n0.5,1\n", clean},
                               {"# numpy\n2.0e+00 5.0e-01\n5.0e-01 1.0e+00\n", clean},
                               {as_utf16("2\t0,5\r\n0,5\t1\r\n"), clean},
                               {"2,0 0,5\n0,5 1,0\n", clean},
                               {"\uFEFFCovariance of 2024\n\n;a;b\na; 2;0,5\nb;0,5;1\n;;\n", clean},
                               {",,\n,2,0.5\n,0.5,1\n", clean},
                               {",0,1\n0,2,0.5\n1,0.5,1\n", clean},
                               {"0,1\n2,0.5\n0.5,1\n", clean},
                               {"\"\",\"V1\",\"V2\"\n\"1\",2,0.5\n\"2\",0.5,1\n", clean},
                               {"\"V1\" \"V2\"\n\"1\" 2 0.5\n\"2\" 0.5 1\n", clean},
                               {"2,0.5000001\n0.4999999,1\n", clean},
                               {"Title\n1,2\n2,5\n", "11:1 21:2 22:5 "},
                               {"\"1,200.5\",0\n0,1\n", "11:1200.5 22:1 "}});
}

TEST(Matrices, MeansAsPeopleSaveThem) {
  const std::string mean = "3.5 -1 ";
  expect_results(mean_file, {{"3.5,-1\n", mean},
                             {"3.5\n-1\n", mean},
                             {"mean\n3,5\n-1,0\n", mean},
                             {"a;b\n3,5;-1\n", mean},
                             {"a,3.5\nb,-1\n", mean},
                             {",0\n0,3.5\n1,-1\n", mean},
                             {"\"\",\"x\"\n\"1\",3.5\n\"2\",-1\n", mean},
                             {"\"x\"\n\"1\" 3.5\n\"2\" -1\n", mean},
                             {market("array real general\n2 1\n3.5\n-1\n"), mean},
                             {market("coordinate real general\n1 2 1\n1 2 7\n"), "0 7 "}});
  expect_refusals(mean_file,
                  {{"0,5\n1,5\n", "`decimal"}, {"NaN\n1\n", "'NaN' on line 1"}, {"1\n2\n3\n", "3 rows"}});
}

TEST(Matrices, MayBeSingular) {
  expect_results(matrix_argument, {{"1,1;1,1", "11:1 21:1 22:1 "}, {"0,0;0,3", "22:3 "}, {"0", ""}});
  expect_refusals(matrix_argument, {{"0,0.1;0,3", "not symmetric"}});
}

TEST(Matrices, AsPandasNumbersThem) {
  expect_results(matrix_file, {{",10,20\n10,2,0.5\n20,0.5,1\n", clean},
                               {"year,2020,2019\n2020,2,0.5\n2019,0.5,1\n", clean},
                               {",a,7\na,2,0.5\n7,0.5,1\n", clean},
                               {"2019,2020\n2,0.5\n0.5,1\n", clean},
                               {"0,2,0.5\n1,0.5,1\n", clean},
                               {"\"5\" \"3\"\n\"5\" 2 0.5\n\"3\" 0.5 1\n", clean},
                               {"     [,1] [,2]\n[1,]  2.0  0.5\n[2,]  0.5  1.0\n", clean}});
  const std::string mean = "3.5 -1 ";
  expect_results(mean_file, {{"0\n3.5\n-1\n", mean},
                             {"0,3.5\n1,-1\n", mean},
                             {"0,1\n3.5,-1\n", mean},
                             {"name,0\na,3.5\nb,-1\n", mean},
                             {",0\n10,3.5\n20,-1\n", mean},
                             {",10,20\nmean,3.5,-1\n", mean},
                             {",mean\n0,3\n1,5\n", "3 5 "},
                             {"a    3.5\nb   -1.0\ndtype: float64\n", mean}});
}

TEST(Matrices, ValuesAreNotMistakenForLabels) {
  expect_refusals(mean_file, {{"mean,sd\n10,2\n20,3\n", "heads two columns"},
                              {",0\n0,3.5\n", "1 row and 1 column"},
                              {"mean\n1,5\n2,5\n", "`decimal"},
                              {"1,2\n3,5\n", "`decimal"},
                              {"1,250\n2,500\n", "`decimal"}});
  expect_refusals(matrix_file,
                  {{"1,0\n0,1\n1,1\n", "square"}, {";1.5;2.5\n1.5;1,200;0\n2.5;0;1\n", "`decimal"}});
}

TEST(Matrices, ADamagedFirstCellMakesNoHeader) {
  expect_refusals(matrix_file, {{",0.5,0.2\n0.5,1,0\n0.2,0,1\n", "line 1, column 1: this cell is empty"},
                                {",0,0\n0,1,0\n0,0,1\n", "line 1, column 1: this cell is empty"},
                                {",0.5\n0.5,1\n", "line 1, column 1: this cell is empty"},
                                {"inf,1,2\n1,5,0\n2,0,5\n", "'inf' is not"},
                                {"about 2,0.5,0.2\n0.5,1,0\n0.2,0,1\n", "'about 2' is not"}});
  expect_refusals(mean_file, {{",mean\n0,\n1,\n", "a label and no value"}});
}

TEST(Matrices, RefusalsNameTheCell) {
  expect_refusals(matrix_file, {{"1,0\n0,1o\n", "line 2, column 2: '1o'"},
                                {"1,0\nNA,1\n", "line 2, column 1: 'NA'"},
                                {"1,,0\n0,1,0\n0,0,1\n", "line 1, column 2: this cell is empty"},
                                {"1,0,0\n0,1\n0,0,1\n", "line 2: this row has 2 numbers"},
                                {"1,200;0\n0;1\n", "`decimal"},
                                {"a,b\n", "no row of numbers"}});
}

TEST(Matrices, TheDecimalOptionSettlesADoubt) {
  EXPECT_EQ(matrix_of(detail::gaussian_problem({}, file("1,200;0\n0;1\n"), form, {.decimal = ','})),
            "11:1.2 22:1 ");
}

constexpr const char* labelled = ",a,b c,d\na,1,0,0\nb c,0,2,0\nd,0,0,3\n";
constexpr const char* unlabelled = "1,0,0\n0,2,0\n0,0,3\n";

Problem law(const std::string& mean, const std::string& matrix) {
  return detail::gaussian_problem(file(mean), file(matrix), form);
}

TEST(Labels, PutTheMeanInTheMatrixsOrder) {
  const std::pair<const char*, const char*> cases[] = {
      {",mean\nd,3\na,1\nb c,2\n", labelled},
      {"b.c,D,a\n2,3,1\n", labelled},
      {"\"\",\"d\",\"a\",\"b c\"\n\"1\",3,1,2\n", labelled},
      {"# d,a,b c\n3\n1\n2\n", labelled},
      {"1\n2\n3\n", labelled},
      {"c,3\na,1\nb,2\n", "a,b,c\n1,0,0\n0,2,0\n0,0,3\n"},
      {"c,3\na,1\nb,2\n", "\"\",V1,V2,V3\na,1,0,0\nb,0,2,0\nc,0,0,3\n"},
      {"c,3\na,1\nb,2\n", "# a b c\n1 0 0\n0 2 0\n0 0 3\n"},
      {",0\n2,3\n0,1\n1,2\n", ",0,1,2\n0,1,0,0\n1,0,2,0\n2,0,0,3\n"},
      {"year,mean\n2021,3\n2019,1\n2020,2\n", ",X2019,X2020,X2021\n2019,1,0,0\n2020,0,2,0\n2021,0,0,3\n"},
      {",0\n0.5,2\n0.0,1\n1.0,3\n", ",0.0,0.5,1.0\n0.0,1,0,0\n0.5,0,2,0\n1.0,0,0,3\n"},
      {"a-,2\na+,1\nb,3\n", "a+,a-,b\n1,0,0\n0,2,0\n0,0,3\n"},
      {"a,1\na,2\nb,3\n", "a,a,b\n1,0,0\n0,2,0\n0,0,3\n"},
      {"x3,3\nx1,1\nx2,2\n", unlabelled},
      {"p,1\nq,2\nr,3\n", unlabelled}};
  for (const auto& [mean, matrix] : cases) {
    SCOPED_TRACE(std::string(mean) + matrix);
    const Problem problem = law(mean, matrix);
    EXPECT_EQ(mean_of(problem) + matrix_of(problem), "1 2 3 11:1 22:2 33:3 ");
    EXPECT_THAT(problem.warnings, ::testing::IsEmpty());
  }
}

TEST(Labels, ThatCannotBeMatchedAreRefused) {
  expect_refusals([](const std::string& mean) { return mean_of(law(mean, labelled)); },
                  {{"a,1\nb c,2\ne,3\n", "'e' is not in the matrix"},
                   {"p,q,r\n1,2,3\n", "'p' is not in the matrix"},
                   {"a,1\nd,2\na,3\n", "'a' is repeated"}});
  expect_refusals(matrix_file, {{",a,b\nb,2,1\na,1,2\n", "row 1 is 'b', and column 1 is 'a'"},
                                {",a,b\nb,2,1\nc,1,2\n", "another order"},
                                {",V1,V2\n2,2,1\n1,1,2\n", "another order"}});
}

TEST(Labels, AGuessIsPointedOut) {
  const std::array<const char*, 3> cases[] = {
      {",0\n0,1\n1,2\n2,3\n", labelled, "by position"},
      {",0\n2,1\n0,2\n1,3\n", unlabelled, "by position"},
      {"0\n1\n2\n3\n", unlabelled, "line 1: '0' was taken for a heading"},
      {"NaN\n1\n2\n3\n", unlabelled, "line 1: 'NaN' was taken for a heading"},
      {"mean,sd\n1,0.5\n2,0.5\n3,0.5\n", unlabelled, "taken for row labels"},
      {"1\n2\n", "1,2\n2,0\n0,3\n", "line 1: '1', '2' was taken for a heading"},
      {"1\n2\n", ",0.2,0.5\n0.2,1,0\n0.5,0,1\n", "was taken for a heading"},
      {"1\n2\n", ",3,2\n3,5,0\n2,0,3\n", "was taken for a heading"},
      {"1\n2\n", "x2,x1\n2,0\n0,3\n", "x1..x2 are 'x2', 'x1'"},
      {"1\n2\n", ",a,b\na,2,0\nc,0,3\n", "taken to be the same variables"}};
  for (const auto& [mean, matrix, warning] : cases)
    EXPECT_THAT(law(mean, matrix).warnings, ::testing::ElementsAre(::testing::HasSubstr(warning)))
        << mean << matrix;
}

TEST(MatrixMarket, EveryLayout) {
  expect_results(
      matrix_file,
      {{market("coordinate real symmetric\n% note\n2 2 3\n2 2 1\n1 1 2\n2 1 0.5\n"), clean},
       {market("coordinate real symmetric\n2 2 3\n1 1 2\n1 2 0,5\n2 2 1\n"), clean},
       {market("coordinate real general\n2 2 4\n1 1 2\n1 2 .5\n2 1 .5\n2 2 1\n"), clean},
       {market("coordinate pattern symmetric\n3 3 4\n1 1\n2 1\n2 2\n3 3\n"), "11:1 21:1 22:1 33:1 "},
       {market("array real general\n2 2\n2\n0.5\n0.5\n1\n"), clean},
       {market("array integer symmetric\n3 3\n4\n1\n2\n5\n3\n6\n"), "11:4 21:1 22:5 31:2 32:3 33:6 "}});
}

TEST(MatrixMarket, RefusalsNameTheCause) {
  expect_refusals(
      matrix_file,
      {{market("coordinate real general\n2 2 3\n1 1 2\n2 1 .5\n2 2 1\n"), "not symmetric"},
       {market("coordinate real symmetric\n2 2 2\n1 2 .5\n2 1 .5\n"), "twice"},
       {market("coordinate real general\n2 2 3\n1 1 2\n"), "calls for 3 values, but the file has 1"},
       {market("coordinate real general\n2 2 1\n0 0 2\n"), "line 3: a row must be from 1 to 2"},
       {market("coordinate complex general\n"), "'complex'"},
       {market("array pattern general\n"), "needs the format 'coordinate'"},
       {market("coordinate pattern general\n1 1 1\n1 1 2\n"), "expected a row and a column"},
       {market("array real general\n100000 100000\n"), "limit"}});
}

TEST(MatrixMarket, ALargePrecisionStaysSparse) {
  constexpr std::size_t size = 100'000;
  std::string text =
      market(fmt::format("coordinate real symmetric\n{0} {0} {1}\n1 1 2\n", size, 2 * size - 1));
  for (std::size_t i = 2; i <= size; ++i) text += fmt::format("{0} {0} 2\n{0} {1} -1\n", i, i - 1);
  const Problem problem = detail::gaussian_problem({}, file(text), Gaussian::Form::precision);
  EXPECT_EQ(problem.names.back(), "x100000");
  EXPECT_EQ(std::get<Gaussian>(problem.model).matrix.size(), 2 * size - 1);
}

}  // namespace
}  // namespace carom::testing
