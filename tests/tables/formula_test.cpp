// Formulas, factors and responses give the names and the design matrix that R would.
#include <cmath>
#include <numeric>

#include "tables/reading.hpp"

namespace carom::tests {
namespace {

constexpr const char* small = "y,a,b,f,g\n0,1,4,lo,u\n1,2,9,hi,v\n1,3,16,mid,u\n0,10,25,hi,v\n";

TEST(Formula, ExpandsToRsTermsInRsOrder) {
  const std::pair<const char*, Names> cases[] = {
      {"y ~ 1", {"Intercept"}},
      {"y ~ b + a + b", {"Intercept", "b", "a"}},
      {"y ~ .", {"Intercept", "a", "b", "f[lo]", "f[mid]", "g[v]"}},
      {"y ~ . - f - g - 1", {"a", "b"}},
      {"y ~ -1 + a", {"a"}},
      {"y ~ 0 + a + 1", {"Intercept", "a"}},
      {"y ~ . \u2212 (f + g + a)", {"Intercept", "b"}},
      {"y ~ a:b + b:a + a", {"Intercept", "a", "a:b"}},
      {"y ~ a*b - a", {"Intercept", "b", "a:b"}},
      {"y ~ (a + b + g)^2", {"Intercept", "a", "b", "g[v]", "a:b", "a:g[v]", "b:g[v]"}},
      {"y ~ f*g", {"Intercept", "f[lo]", "f[mid]", "g[v]", "f[lo]:g[v]", "f[mid]:g[v]"}},
      {"y ~ a:g", {"Intercept", "a:g[u]", "a:g[v]"}},
      {"y ~ g/a", {"Intercept", "g[v]", "g[u]:a", "g[v]:a"}},
      {"y ~ 0 + a + g + f", {"a", "g[u]", "g[v]", "f[lo]", "f[mid]"}},
      {"y ~ factor(a)", {"Intercept", "factor(a)[2]", "factor(a)[3]", "factor(a)[10]"}},
      {"y ~ log(a + 1) + log(a+1) + `b`", {"Intercept", "log(a + 1)", "b"}}};
  for (const auto& [formula, names] : cases) EXPECT_EQ(read(small, formula).names, names) << formula;
}

TEST(Formula, ComputesColumns) {
  const Problem problem = read(small, "y ~ a + sqrt(b) + I(-a^2 + b/2 - 1e-1*10) + g + a:g + offset(log(a))");
  const Columns expected = {{1, 1, 1, 1},         {1, 2, 3, 10}, {2, 3, 4, 5},
                            {0, -0.5, -2, -88.5}, {0, 1, 0, 1},  {0, 2, 0, 10}};
  EXPECT_EQ(data(problem).columns, expected);
  EXPECT_EQ(data(problem).intercept, 0U);
  EXPECT_DOUBLE_EQ(data(problem).offset[3], std::log(10));
  EXPECT_EQ(data(read(small, "y ~ offset(a) + offset(b)")).offset, (Numbers{5, 11, 19, 35}));
  EXPECT_EQ(data(read(small, "y ~ 0 + a + factor(a)")).columns[0], (Numbers{1, 2, 3, 10}));
}

TEST(Formula, TakesAwkwardNames) {
  const Problem problem = read("y,\"a\"\"b,c\",<b>,\"dose\n(mg)\"\n0,1,2,3\n", "y ~ 0 + `dose (mg)` + .");
  EXPECT_EQ(problem.names, (Names{"dose (mg)", "a\"b,c", "<b>"}));
}

TEST(Formula, ForgivesLetterCaseOnlyIfOneColumnFits) {
  expect_match(joined(read("Y,DOSE\n0,1\n", "y ~ dose").notes), "'dose' to be the column 'DOSE'");
  expect_match(refusal("y,DOSE,Dose\n0,1,2\n", "y ~ dose"), "no column 'dose'");
}

TEST(Formula, MistakesHaveACaretAndACause) {
  expect_match(refusal("y,arsenic\n0,1\n", "y ~ arsnic"),
               "'arsnic'.*nearest is arsenic.*\n  y ~ arsnic\n      \\^");
  const std::pair<const char*, const char*> cases[] = {{"y + a", "expected ~"},
                                                       {"~ a", "response is missing"},
                                                       {"1 ~ a", "must be a column"},
                                                       {"y ~ a +", "expected a column"},
                                                       {"y ~ a b", "backticks"},
                                                       {"y ~ log(a", "closing bracket"},
                                                       {"y ~ `a", "never closed"},
                                                       {"y ~ lgo(a)", "nearest is 'log'"},
                                                       {"y ~ log(a, 2)", "one argument"},
                                                       {"y ~ a^2", "I\\(a\\^2\\)"},
                                                       {"y ~ 2*a", "inside I"},
                                                       {"y ~ (1|g)", "random effects"},
                                                       {"y ~ a:offset(b)", "only be added"},
                                                       {"y ~ y", "response cannot"},
                                                       {"y ~ 0", "no term"},
                                                       {"y ~ log(f)", "line 2: 'lo' in column 'f'"},
                                                       {"y ~ log(3 - a)", "line 4.*'a' is 3 \\(2 rows"}};
  for (const auto& [formula, cause] : cases) expect_match(refusal(small, formula), cause);
  expect_match(refusal("y,sigma\n1,2\n", "y ~ .", {.family = Family::gaussian}), "named 'sigma'");
}

TEST(Factor, ListsItsLevelsAndParameters) {
  const Factor guessed = read(small, "y ~ a + f").factors.at(0);
  EXPECT_EQ(guessed.levels, (Names{"hi", "lo", "mid"}));
  EXPECT_EQ(guessed.parameters, (std::vector<std::size_t>{2, 3}));
  EXPECT_TRUE(guessed.order_is_guessed);
  EXPECT_FALSE(read(small, "y ~ factor(a)").factors.at(0).order_is_guessed);

  const Problem given = read(small, "y ~ f", {.levels = {{"f", {"lo", "mid", "hi"}}}});
  EXPECT_EQ(given.names, (Names{"Intercept", "f[mid]", "f[hi]"}));
  EXPECT_EQ(data(given).columns[2], (Numbers{0, 1, 0, 1}));
  EXPECT_FALSE(given.factors.at(0).order_is_guessed);
  expect_match(joined(given.notes), "Read 4 rows.*'f' is a factor with 3 levels");
}

TEST(Factor, NumericLevelsAreJoinedByValue) {
  EXPECT_EQ(read("y;d\n0;1,0\n1;1\n0;0,50\n", "y ~ factor(d)").factors.at(0).levels, (Names{"0.5", "1"}));
  EXPECT_EQ(read("y,d\n0,1.0\n1,2.0\n", "y ~ d", {.levels = {{"d", {"2", "1"}}}}).names[1], "d[1]");
}

TEST(Factor, GivenLevelsAreChecked) {
  expect_match(refusal(small, "y ~ f", {.levels = {{"f", {"lo", "hi"}}}}), "line 4: 'mid'.*`levels");
  expect_match(refusal(small, "y ~ f", {.levels = {{"ff", {"lo", "hi"}}}}), "'ff'.*nearest is f");
  expect_match(refusal(small, "y ~ f", {.levels = {{"f", {"lo", "lo"}}}}), "repeated");
  expect_match(joined(read(small, "y ~ g", {.levels = {{"g", {"u", "w", "v"}}}}).warnings), "No row has 'w'");
  expect_match(refusal("y,f\n0,a\n1,a\n", "y ~ f"), "'a' in every row");
}

TEST(Response, BinaryHasManySpellings) {
  for (const char* file : {"y\n1\n0\n1\n", "y\n+1\n-1\n1.0\n", "y\nYES\nno\nYes\n", "y\nTRUE\nFalse\ntrue\n"})
    EXPECT_EQ(data(read(file, "y ~ 1")).response, (Numbers{1, 0, 1})) << file;
  EXPECT_EQ(data(read("y\n2\n1\n", "y ~ 1", {.levels = {{"y", {"1", "2"}}}})).response, (Numbers{1, 0}));
  EXPECT_EQ(data(read(small, "g ~ a", {.levels = {{"g", {"v", "u"}}}})).response, (Numbers{1, 0, 1, 0}));
  for (const char* file : {"y\n1\n2\n", "y\n-1\n0\n1\n", "y\ndead\nalive\n", "y\nyes\nno\nmaybe\n"})
    expect_match(refusal(file, "y ~ 1"), "response 'y'.*`levels");
}

TEST(Response, CountsAreWholeNumbers) {
  const Problem problem = read(small, "cbind(a, b - a) ~ .", {.family = Family::probit});
  EXPECT_EQ(data(problem).response, (Numbers{1, 2, 3, 10}));
  EXPECT_EQ(data(problem).trials, (Numbers{4, 9, 16, 25}));
  EXPECT_EQ(problem.names[1], "y");
  expect_match(refusal("y\n1\n2.5\n", "y ~ 1", {.family = Family::poisson}), "line 3.*whole number");
  expect_match(refusal(small, "cbind(b, a - b) ~ 1"), "line 2.*is -3");
  expect_match(refusal(small, "cbind(a, b) ~ 1", {.family = Family::poisson}),
               "`family = logistic`.* probit");
  EXPECT_EQ(data(read(small, "sqrt(b) ~ a", {.family = Family::gaussian})).response, (Numbers{2, 3, 4, 5}));
}

TEST(PaperProblem, HasThePapersShapeAndConstraints) {
  const Problem problem = paper_problem();
  EXPECT_EQ(problem.names.back(), "x20");
  EXPECT_FALSE(data(problem).intercept);
  ASSERT_EQ(problem.constraints.size(), 21U);
  EXPECT_EQ(problem.constraints[3].lower, 0);
  EXPECT_EQ(problem.constraints[20].upper, 10);
  EXPECT_EQ(problem.constraints[20].terms.size(), 20U);
  for (const Numbers& column : data(problem).columns)
    EXPECT_NEAR(std::reduce(column.begin(), column.end()) / 10000, 0.5, 5 / std::sqrt(12 * 10000));
  EXPECT_THROW(paper_problem(0), InputError);
  EXPECT_THROW(paper_problem(500'000'000, 4000), InputError);
}

TEST(PaperProblem, DependsOnlyOnTheSeed) {
  const Regression longer = data(paper_problem(10001)), shorter = data(paper_problem(5001));
  EXPECT_TRUE(std::equal(shorter.response.begin(), shorter.response.end(), longer.response.begin()));
  EXPECT_NE(data(paper_problem(5001, 20, 2)).columns[0], shorter.columns[0]);
  // Published figures rest on these data, so they must not drift.
  EXPECT_EQ(longer.columns[19][10000] * 0x1p32, 1641458198);
  EXPECT_EQ(std::reduce(longer.response.begin(), longer.response.end()), 9862);
}

}  // namespace
}  // namespace carom::tests
