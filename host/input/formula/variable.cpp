// Reads one variable of a formula: arithmetic, a factor and how to code it, or a polynomial.
#include "input/formula/variable.hpp"

#include <fmt/core.h>

#include <cmath>
#include <set>

#include "input/formula/arithmetic.hpp"
#include "input/formula/factor_calls.hpp"
#include "support/limits.hpp"
#include "support/messages.hpp"

namespace carom::detail {
namespace {

using Kind = Expression::Kind;

constexpr std::size_t highest_degree = 25;

std::string level_named(const Formula& formula, const Expression& item) {
  const std::optional<std::string> level = literal_text(item);
  if (!level) formula.refuse(item.begin, "a level is a number, or text in quotes such as \"low\".");
  return *level;
}

std::vector<std::string> listed_levels(const Formula& formula, const Expression& list) {
  if (!list.calls("c") || list.operands.size() < 2 || list.operands.size() > limits::factor_levels)
    formula.refuse(list.begin, fmt::format("list from 2 levels to the limit of {}, as in levels = c(\"low\", "
                                           "\"high\").",
                                           limits::factor_levels));
  std::vector<std::string> levels;
  std::set<std::string> seen;
  for (const Expression& item : list.operands)
    if (!seen.insert(levels.emplace_back(level_named(formula, item))).second)
      formula.refuse(item.begin, "this level is repeated. List each one once.");
  return levels;
}

void set_baseline(const Formula& formula, const Expression& level, ModelVariable& variable) {
  variable.baseline = Expression{.kind = level.kind == Kind::number ? Kind::number : Kind::text,
                                 .name = level_named(formula, level),
                                 .number = level.number};
}

/// The second argument of C(), as R and patsy write it.
void read_contrast(const Formula& formula, const Expression& contrast, ModelVariable& variable) {
  if (contrast.kind == Kind::name && lower_case(contrast.name).ends_with("treatment")) return;
  if (!contrast.calls("Treatment"))
    formula.refuse(contrast.begin,
                   "each level is compared with a baseline, and there are no other contrasts. Choose the "
                   "baseline with relevel(a, ref = \"x\").");
  set_baseline(formula, *formula.arguments(contrast, {"reference"})[0], variable);
  variable.baseline->kind = Kind::text;  // patsy means a level's value, where R means its place
}

void read_factor(const Formula& formula, const Expression& call, ModelVariable& variable) {
  const auto arguments = call.name == "relevel" ? formula.arguments(call, {"x", "ref"})
                         : call.name == "C"     ? formula.arguments(call, {"x", "contrast", "levels"})
                                                : formula.arguments(call, {"x", "levels"});
  const Expression& column = *arguments[0];
  if (column.kind == Kind::call && makes_factor(column.name)) {
    read_factor(formula, column, variable);
  } else if (column.kind == Kind::name) {
    variable.value = column;
  } else {
    formula.refuse(column.begin, fmt::format("{}() takes the name of a column.", call.name));
  }
  if (call.name == "relevel") {
    if (!arguments[1]) formula.refuse(call.begin, "relevel() needs the baseline: relevel(a, ref = \"x\").");
    set_baseline(formula, *arguments[1], variable);
    return;
  }
  if (arguments.back()) {
    variable.levels = listed_levels(formula, *arguments.back());
    variable.baseline.reset();
  }
  if (call.name == "C" && arguments[1]) read_contrast(formula, *arguments[1], variable);
}

ModelVariable polynomial_variable(const Formula& formula, const Expression& call) {
  const auto arguments = formula.arguments(call, {"x", "degree", "raw"});
  const Expression *degree = arguments[1], *raw = arguments[2];
  if (degree && (degree->kind != Kind::number || degree->number < 1 || degree->number > highest_degree ||
                 degree->number != std::floor(degree->number)))
    formula.refuse(degree->begin,
                   fmt::format("poly() takes one column and a degree from 1 to the limit of {}, "
                               "as in poly(a, 2).",
                               highest_degree));
  if (raw && raw->kind != Kind::logical) formula.refuse(raw->begin, "raw is TRUE or FALSE.");
  ModelVariable variable = numeric_variable(formula, *arguments[0]);
  variable.name = formula.spelling(call);
  variable.degree = degree ? static_cast<std::size_t>(degree->number) : 1;
  variable.raw_powers = raw && raw->number == 1;
  return variable;
}

}  // namespace

ModelVariable numeric_variable(const Formula& formula, const Expression& expression) {
  check_arithmetic(formula, expression);
  return {.name = formula.spelling(expression), .value = expression};
}

ModelVariable model_variable(const Formula& formula, const Expression& expression) {
  if (expression.calls("poly")) return polynomial_variable(formula, expression);
  if (expression.kind != Kind::call || !makes_factor(expression.name))
    return numeric_variable(formula, expression);
  ModelVariable variable{.name = formula.spelling(expression), .made_factor = true};
  read_factor(formula, expression, variable);
  return variable;
}

}  // namespace carom::detail
