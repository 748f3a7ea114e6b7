// Responses of the newer families, weights, subsets, priors and derived values, as they are read.
#include <cmath>

#include "support/parameters.hpp"
#include "tables/reading.hpp"

namespace carom::tests {
namespace {

constexpr const char* survey =
    "y,k,n,w,age,g,mood\n1,1,4,2,30,a,low\n0,0,5,0,NA,c,high\n1,3,3,0.5,17,b,mid\n0,2,6,1,45,b,high\n1,1,1,3,"
    "60,a,low\n";

Problem ordinal(const char* formula) {
  return read(survey, formula, {.family = Family::ordinal, .levels = {{"mood", {"low", "mid", "high"}}}});
}

TEST(Categories, HaveCutsInPlaceOfAnIntercept) {
  for (const char* formula : {"mood ~ g", "mood ~ 0 + g"}) {
    const Problem problem = ordinal(formula);
    EXPECT_EQ(parameter_names(problem), (Names{"g[b]", "g[c]", "cut[low|mid]", "cut[mid|high]"}));
    EXPECT_EQ(data(problem).response, (Numbers{0, 2, 1, 2, 0}));
  }
  EXPECT_EQ(data(read(survey, "n ~ 1", {.family = Family::ordinal})).categories,
            (Names{"1", "3", "4", "5", "6"}));
}

TEST(Responses, ThatDoNotSuitTheFamilyAreRefused) {
  expect_match(refusal(survey, "mood ~ n", {.family = Family::ordinal}),
               "order the data do not give.*mood=lowest");
  expect_match(refusal(survey, "k ~ n", {.family = Family::gamma}), "line 3: the response 'k' is 0.*above 0");
  expect_match(refusal(survey, "w ~ n", {.family = Family::negative_binomial}),
               "line 4: .*a count is a whole");
  expect_match(refusal(survey, "k | trials(n) ~ 1", {.family = Family::poisson}), "with trials.. needs");
  expect_match(refusal(survey, "n | trials(k) ~ 1"), "line 2: 'n' is 4, which is more than the 1 trials");
  expect_match(refusal(survey, "y ~ n", {.df = 3}), "only for .*student");
  expect_match(refusal("y,shape\n1,2\n2,3\n", "y ~ shape", {.family = Family::gamma}),
               "Two parameters .* 'shape'");
}

TEST(Weights, ComeFromTheFormulaOrAnOptionAndLeaveOutRowsOfZero) {
  for (const Problem& problem : {read(survey, "k | trials(n) + weights(w) ~ . - y - mood"),
                                 read(survey, "cbind(k, n - k) ~ . - y - mood", {.weights = "W"})}) {
    EXPECT_EQ(problem.names, (Names{"Intercept", "age", "g[b]"}));
    EXPECT_EQ(data(problem).weights, (Numbers{2, 0.5, 1, 3}));
    EXPECT_EQ(data(problem).trials, (Numbers{4, 3, 6, 1}));
  }
}

TEST(Weights, ThatAreNonsenseAreNamed) {
  expect_match(refusal(survey, "y | weights(w - 1) ~ 1"), "line 3: the weight 'w - 1' is -1.*negative");
  expect_match(refusal(survey, "y | weights(0 * w) ~ 1"), "Every weight in '0 . w' is 0");
  expect_match(refusal(survey, "y ~ 1", {.weights = "age"}), "missing values.*'age' .first on line 3");
  expect_match(refusal(survey, "y ~ 1", {.weights = "wt"}), "weights, there is no column 'wt'");
  expect_match(refusal(survey, "y | weights(w) ~ 1", {.weights = "n"}), "Both the formula and");
  expect_match(refusal(survey, "y ~ weights(w)"), "goes on the left");
  expect_match(joined(read(survey, "y | weights(100.1 * n) ~ 1").warnings), "survey weights");
}

TEST(Subset, IsAsIfTheOtherRowsWereNotInTheFile) {
  const Problem whole = read(survey, "y ~ scale(age) + g", {.subset = "g != 'c' & n > 1"});
  const Problem part = read("y,age,g\n1,30,a\n1,17,b\n0,45,b\n", "y ~ scale(age) + g");
  EXPECT_EQ(whole.names, part.names);
  EXPECT_EQ(data(whole).columns, data(part).columns);
  EXPECT_EQ(data(whole).response, data(part).response);
}

TEST(Subset, KeepsTheFilesLinesInMessages) {
  expect_match(refusal(survey, "y ~ log(n - 1)", {.subset = "g != 'c'"}), "line 6: 'log");
  expect_match(refusal(survey, "y ~ n", {.subset = "age > 20"}), "missing values.*first on line 3");
  EXPECT_EQ(data(read(survey, "y ~ n", {.drop_missing = true, .subset = "age > 20"})).response,
            (Numbers{1, 0, 1}));
}

TEST(Subset, ThatIsNonsenseIsNamed) {
  const auto refused = [](const char* subset) { return refusal(survey, "y ~ 1", {.subset = subset}); };
  expect_match(refused("n > 9"), "subset 'n > 9' is empty");
  expect_match(refused("mood == 'Low'"), "is empty.*The nearest is 'low'");
  expect_match(refused("mood == low"), "no column 'low'.*Text goes in quotes");
  expect_match(refused("n"), "must be a condition");
  expect_match(refused("n = 1"), "written ==");
  expect_match(refused("n > 1 and k > 1"), "write & for and");
}

Names prior_texts(Problem problem, const Names& priors) {
  add_priors(problem, priors);
  Names texts;
  for (const Prior& prior : data(problem).priors)
    texts.push_back(detail::prior_text(prior, parameter_names(problem)[prior.parameter]));
  return texts;
}

TEST(Priors, GoOnNamesRangesAndTerms) {
  EXPECT_EQ(prior_texts(ordinal("mood ~ k + n + g + poly(w, 2)"),
                        {"k..n ~ normal(-1/2, log(exp(2)))", "g ~ cauchy(0, 2.5); poly(w, 2) ~ flat",
                         "cut ~ student_t(3, 0, 9)"}),
            (Names{"k ~ normal(-0.5, 2)", "n ~ normal(-0.5, 2)", "g[b] ~ cauchy(0, 2.5)",
                   "g[c] ~ cauchy(0, 2.5)", "poly(w, 2)[1] ~ flat", "poly(w, 2)[2] ~ flat",
                   "cut[low|mid] ~ student_t(3, 0, 9)", "cut[mid|high] ~ student_t(3, 0, 9)"}));
}

TEST(Priors, AutoFollowsTheUnitsFillsOnlyTheRestAndPrintsWhatItUses) {
  Problem problem = read("y,a,b\n900,1,-0.01\n1100,5,0.01\n", "y ~ a + b", {.family = Family::gaussian});
  EXPECT_EQ(prior_texts(problem, {"auto"}), (Names{"Intercept ~ normal(1000, 450)", "a ~ normal(0, 130)",
                                                   "b ~ normal(0, 25000)", "sigma ~ exponential(0.01)"}));
  add_priors(problem, {"auto", "a..b ~ flat"});
  expect_match(joined(problem.notes), "Prior: Intercept ~ normal.1000, 450.\nPrior: sigma");
}

TEST(Priors, AutoCentresALogLinkOnTheLogOfTheMeanRate) {
  EXPECT_EQ(
      prior_texts(read("y,t\n0,1\n0,1\n0,1\n4000,7\n", "y ~ offset(log(t))", {.family = Family::poisson}),
                  {"auto"}),
      Names{"Intercept ~ normal(6, 2.5)"});
}

TEST(Priors, ThatAreNonsenseAreNamed) {
  const auto refused = [](const Names& priors) {
    return message_of([&] { prior_texts(read(survey, "y ~ n + g"), priors); });
  };
  expect_match(refused({"m ~ normal(0, 1)"}), "no parameter is named 'm'. The nearest name is 'n'");
  expect_match(refused({"sigma ~ normal(0, 1)"}), "no parameter is named 'sigma'");
  expect_match(refused({"g ~ normal(0, 1)", "g[c] ~ flat"}),
               "'g.c.' would have two priors: it already has 'g.c. ~ normal");
  expect_match(refused({"n ~ normal(0, -1)"}), "the scale must be positive");
  expect_match(refused({"n ~ normal(0)"}), "normal takes 2 numbers");
  expect_match(refused({"n ~ normal(g, 1)"}), "expected a number");
  expect_match(refused({"n ~ gamma(1, 1)"}), "there is no law 'gamma.1, 1.'");
  expect_match(refused({"normal(0, 1)"}), "expected auto, or a name and a law");
}

TEST(Derived, ReadParametersByTheirOwnSpellings) {
  Problem problem = ordinal("mood ~ log(n) + g * k");
  derive(problem,
         {"odds = exp(log(n)); `a b` = -g[b]^2", "cut[mid|high] - cut[low|mid] >= k:g[c] & !(odds < 1)"});
  ASSERT_EQ(problem.derived.size(), 3);
  EXPECT_EQ(problem.derived[1].name, "a b");
  EXPECT_EQ(problem.derived[2].name, "cut[mid|high] - cut[low|mid] >= k:g[c] & !(odds < 1)");
  Numbers x = {2, 3, 0, 0, 0, 1, -1, 0};
  EXPECT_DOUBLE_EQ(x.emplace_back(problem.derived[0].evaluate(x)), std::exp(2));
  EXPECT_EQ(x.emplace_back(problem.derived[1].evaluate(x)), -9);
  EXPECT_EQ(problem.derived[2].evaluate(x), 1);
  x[5] = 1.5;
  EXPECT_EQ(problem.derived[2].evaluate(x), 0);
}

TEST(Derived, ThatAreNonsenseAreNamed) {
  const auto refused = [](const char* text) {
    Problem problem = read(survey, "y ~ n + g");
    return message_of([&] { derive(problem, {text}); });
  };
  expect_match(refused("d = exp(m)"), "no parameter is named 'm'");
  expect_match(refused("d = g"), "'g' is a factor with 2 coefficients");
  expect_match(refused("d = g[a]"), "is the baseline");
  expect_match(refused("n = 2 * n"), "the name 'n' is taken");
  expect_match(refused("d = n; d = 1"), "the name 'd' is taken");
  expect_match(refused("1 = n"), "predictions are named by numbers");
  expect_match(refused("d = expo(n)"), "no function 'expo'. The nearest is 'exp'");
  expect_match(refused("d = n +"), "expected a name or a number");
}

}  // namespace
}  // namespace carom::tests
