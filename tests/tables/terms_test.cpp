// Scaled, polynomial, compared and recoded terms, and how constraints find them. The numbers are R 4's.
#include <fmt/core.h>

#include <cmath>

#include "shapes/support.hpp"
#include "tables/reading.hpp"

namespace carom::tests {
namespace {

constexpr const char* gappy = "y,a,b,g\n1,1,2,u\nNA,20,3,v\n3,4,NA,u\n2,2,5,v\n5,9,7,w\n4,7,1,w\n8,3,4,u\n";
constexpr const char* doses = "y,a,b,dose,g\n0,1,4,0,u\n1,2,2,1,v\n1,3,1,2,w\n0,-1,5,1,u\n";

Problem without_gaps(const char* formula) {
  return read(gappy, formula, {.family = Family::gaussian, .drop_missing = true});
}

void expect_column(const Problem& problem, std::size_t j, const char* name, const Numbers& expected) {
  EXPECT_EQ(problem.names.at(j), name);
  EXPECT_THAT(data(problem).columns[j], ::testing::Pointwise(::testing::DoubleNear(1e-13), expected)) << name;
}

TEST(Scale, IsFittedBeforeRowsAreDropped) {
  const Problem problem = without_gaps("y ~ scale(a) + scale(b) + scale(a, center = FALSE) + scale(a, 2, 4)");
  expect_column(
      problem, 1, "scale(a)",
      {-0.850105734167889, -0.697522653676216, 0.37055890976549, 0.0653927487821453, -0.544939573184544});
  expect_column(
      problem, 2, "scale(b)",
      {-0.771516749810459, 0.617213399848368, 1.54303349962092, -1.23442679969674, 0.154303349962092});
  expect_column(
      problem, 3, "scale(a, center = FALSE)",
      {0.103509833901353, 0.207019667802706, 0.931588505112178, 0.724568837309472, 0.310529501704059});
  expect_column(problem, 4, "scale(a, 2, 4)", {-0.25, 0, 1.75, 1.25, 0.25});
  expect_column(
      without_gaps("y ~ scale(log(a), scale = F) + b"), 1, "scale(log(a), scale = F)",
      {-1.47384583289907, -0.780698652339122, 0.723378744437152, 0.472064316156246, -0.375233544230957});
}

TEST(Poly, IsRsOrthogonalPolynomials) {
  const Problem problem = without_gaps("y ~ poly(a, 3) + b");
  expect_column(
      problem, 1, "poly(a, 3)[1]",
      {-0.347054212687568, -0.284762430923133, 0.151280041427914, 0.0266964778990437, -0.222470649158697});
  expect_column(
      problem, 2, "poly(a, 3)[2]",
      {0.459395139025175, 0.247670333909096, -0.586871008610685, -0.464061391693027, 0.0590716821249025});
  expect_column(
      problem, 3, "poly(a, 3)[3]",
      {-0.542952972289792, 0.0133769496724023, -0.541230618254718, 0.137222406480051, 0.355925828295538});
  expect_column(without_gaps("y ~ poly(a, 2)*g"), 8, "poly(a, 2)[2]:g[w]",
                {0, 0, 0, -0.586871008610685, -0.464061391693027, 0});
  expect_column(read(doses, "y ~ poly(a, degree = 2, raw = TRUE)"), 2, "poly(a, degree = 2, raw = TRUE)[2]",
                {1, 4, 9, 1});
}

TEST(Poly, DoesNotDependOnOriginOrUnit) {
  const auto columns = [](double origin, double unit) {
    const auto row = [&](int i) { return fmt::format("0,{}", origin + unit * i * i); };
    return data(read(table("y,t", 40, row), "y ~ scale(t) + poly(t, 8)")).columns;
  };
  const Columns plain = columns(0, 1);
  for (const Columns& other : {columns(1.7e9, 1), columns(0, 1e200), columns(0, 1e-200)})
    for (std::size_t j = 0; j < plain.size(); ++j)
      EXPECT_THAT(other[j], ::testing::Pointwise(::testing::DoubleNear(1e-8), plain[j]));
}

TEST(Comparison, IsOneColumnOfZerosAndOnes) {
  const std::pair<const char*, Numbers> cases[] = {{"I(a >= b)", {0, 1, 1, 0}},
                                                   {"I(a>b)", {0, 0, 1, 0}},
                                                   {"I(a<-0.5)", {0, 0, 0, 1}},
                                                   {"I(a + 1 <= b - 2)", {1, 0, 0, 1}},
                                                   {"I(a == 1 | a > 1 & b != 2)", {1, 0, 1, 0}},
                                                   {"I(!a == 1 & b > 1)", {0, 1, 0, 1}},
                                                   {"I((a > 1)*b)", {0, 2, 1, 0}},
                                                   {"I(-a**2)", {-1, -4, -9, -1}},
                                                   {"I(a %in% c(-1, 2))", {0, 1, 0, 1}},
                                                   {"I(2*a %in% 2:3)", {0, 2, 2, 0}},
                                                   {"I(g %in% c(\"u\", 'w'))", {1, 0, 1, 1}},
                                                   {"I(!g %in% ['u'])", {0, 1, 1, 0}},
                                                   {"I(\"v\" != g)", {1, 0, 1, 1}},
                                                   {"I((dose == \"1.0\")*dose)", {0, 1, 0, 1}}};
  for (const auto& [term, values] : cases) {
    const Problem problem = read(doses, fmt::format("y ~ 0 + {}", term));
    EXPECT_EQ(problem.names, Names{term});
    EXPECT_EQ(data(problem).columns, Columns{values}) << term;
    EXPECT_EQ(joined(problem.warnings), "");
  }
  EXPECT_EQ(data(read(doses, "I(g == 'u') ~ a")).response, (Numbers{1, 0, 0, 1}));
  expect_match(joined(read(doses, "y ~ I(g == 'U')").warnings),
               "No row has 'U' in column 'g'.*nearest is 'u'");
}

TEST(Nesting, IsRsProduct) {
  EXPECT_EQ(read(doses, "y ~ g + a %in% g").names, read(doses, "y ~ g/a").names);
  EXPECT_EQ(read(doses, "y ~ 0 + a %in% g").names, (Names{"a:g[u]", "a:g[v]", "a:g[w]"}));
  EXPECT_EQ(read(doses, "y ~ 0 + a %in% (b + dose)").names, Names{"a:b:dose"});
}

TEST(FactorCall, IsNamedAsSpelled) {
  const std::pair<std::string, Names> cases[] = {{"C(dose)", {"0", "1", "2"}},
                                                 {"ordered(dose)", {"0", "1", "2"}},
                                                 {"relevel(g, ref = \"w\")", {"w", "u", "v"}},
                                                 {"relevel(g, 2)", {"v", "u", "w"}},
                                                 {"relevel(factor(dose), ref = \"1\")", {"1", "0", "2"}},
                                                 {"C(dose, Treatment(reference=2))", {"2", "0", "1"}},
                                                 {"factor(g, levels = c('w', 'v', 'u'))", {"w", "v", "u"}}};
  for (const auto& [term, levels] : cases)
    EXPECT_EQ(read(doses, "y ~ " + term).names,
              (Names{"Intercept", term + '[' + levels[1] + ']', term + '[' + levels[2] + ']'}));
  EXPECT_EQ(data(read(doses, "y ~ relevel(g, 'v')")).columns,
            (Columns{{1, 1, 1, 1}, {1, 0, 0, 1}, {0, 0, 1, 0}}));
  EXPECT_EQ(read(doses, "y ~ C(g)", {.levels = {{"C(g)", {"w", "v", "u"}}}}).names[1], "C(g)[v]");
}

TEST(Term, MistakesHaveACause) {
  const std::pair<const char*, const char*> cases[] = {
      {"y ~ a > 1", "inside I"},
      {"y ~ a %in% c(1, 2)", "inside I"},
      {"y ~ I(a = 1)", "written =="},
      {"y ~ I(0 < a < 2)", "chained"},
      {"y ~ I(a %in% b)", "takes numbers"},
      {"y ~ I(g > 'u')", "only be compared"},
      {"y ~ I(g == 'u)", "never closed"},
      {"y ~ I(g == 1)", "'u' in column 'g' is not a number"},
      {"y ~ I(log(a) > 0)", "line 5.*no finite value"},
      {"y ~ scale(a - a + 0.1)", "deviation of 0"},
      {"y ~ scale(a, centre = 1)", "takes only 'x', 'center'"},
      {"y ~ poly(dose, 3)", "at least 4 values"},
      {"y ~ poly(a, b)", "degree"},
      {"y ~ poly(g, 2)", "not a number"},
      {"y ~ log(poly(a, 2))", "cannot stand here"},
      {"poly(a, 2) ~ b", "cannot be the response"},
      {"y ~ C(g, Sum)", "no other contrasts"},
      {"y ~ relevel(g)", "needs the baseline"},
      {"y ~ relevel(g, ref = 'x')", "not among its levels"},
      {"y ~ relevel(dose, ref = 1)", "level number 1"}};
  for (const auto& [formula, cause] : cases) expect_match(refusal(doses, formula), cause);
}

Problem constrained(const char* formula, const std::string& constraint,
                    const RegressionOptions& options = {}) {
  Problem problem = read(doses, formula, options);
  constrain(problem, {constraint});
  return problem;
}

TEST(Term, IsFoundByAConstraintUnderItsOtherNames) {
  const auto rows = [](const std::string& constraint) {
    return testing::rows_of(constrained("y ~ factor(dose)*a + a:b + I(a >= b) + poly(b, 2)", constraint));
  };
  testing::expect_results(
      rows, {{"increasing(dose)", "1 factor(dose)[1] >= 0; 1 factor(dose)[1] -1 factor(dose)[2] <= 0"},
             {"b : a <= 1", "1 a:b <= 1"},
             {"a:dose[2] <= a:factor(dose)[1]", "-1 factor(dose)[1]:a 1 factor(dose)[2]:a <= 0"},
             {"I(a>=b) >= 0 & poly(b,2)[2] <= 0", "1 I(a >= b) >= 0; 1 poly(b, 2)[2] <= 0"}});
  EXPECT_EQ(testing::rows_of(constrained("y ~ relevel(g, ref = 'v')", "g[u] >= 0")),
            "1 relevel(g, ref = 'v')[u] >= 0");
  EXPECT_EQ(testing::rows_of(constrained("y ~ dose + C(dose)", "dose >= 0")), "1 dose >= 0");
  EXPECT_THROW(constrained("y ~ C(dose) + factor(dose)", "increasing(dose)"), InputError);
}

TEST(GuessedBaseline, IsPointedOutIfAConstraintDependsOnIt) {
  const char* const cases[][3] = {
      {"y ~ g", "g[w] >= 0", "'g\\[w\\]' is 'w' minus 'u'.*`levels = \"g="},
      {"y ~ C(g)", "sum(g) == 0", "'v' minus 'u'.*`levels = \"g="},
      {"y ~ g", "g[w] >= 2*g[v]", "minus 'u'"},
      {"y ~ g", "Intercept <= 0", "'Intercept' is its value for 'u'"},
      {"y ~ a*g", "a >= 0", "'a' is its value for 'u'"},
      {"y ~ a + a:g", "a:g[v] >= 0", "'a:g\\[v\\]' is 'v' minus 'u'"},
      {"y ~ 0 + C(dose) + g", "dose[1] >= 0", "its value for 'u'"},
      {"y ~ g", "increasing(g[v]..g[w])", "order that was never given"},
      {"y ~ 0 + g", "increasing(g)", "order that was never given"},
      {"y ~ g", "increasing(g)", "order that was never given"},
      {"y ~ relevel(dose, '1')", "increasing(dose)", "never given: '1', '0', '2'"}};
  for (const auto& [formula, constraint, warning] : cases)
    EXPECT_THAT(constrained(formula, constraint).warnings,
                ::testing::ElementsAre(::testing::ContainsRegex(warning)));
}

TEST(GuessedBaseline, IsPassedOverOtherwise) {
  const char* const cases[][2] = {{"y ~ a + g", "a >= 0; g[v] <= g[w]; Intercept + g[v] >= 0"},
                                  {"y ~ a*g", "a + a:g[w] >= 0"},
                                  {"y ~ 0 + g", "g[u] >= 0"},
                                  {"y ~ a:g", "a:g[v] >= 0"},
                                  {"y ~ factor(dose)", "dose[1] >= 0"},
                                  {"y ~ relevel(g, 'u')", "g[v] >= 0"}};
  for (const auto& [formula, constraint] : cases)
    EXPECT_EQ(joined(constrained(formula, constraint).warnings), "");
  EXPECT_EQ(joined(constrained("y ~ g", "g[v] >= 0", {.levels = {{"g", {"u", "v", "w"}}}}).warnings), "");
  Problem smokers = read("y,smokes\n0,yes\n1,no\n", "y ~ smokes");
  constrain(smokers, {"smokes >= 0"});
  EXPECT_EQ(joined(smokers.warnings), "");
}

}  // namespace
}  // namespace carom::tests
