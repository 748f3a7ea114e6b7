// The left side of a formula, as each family needs it.
#include "input/data/response.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <string_view>

#include "carom/error.hpp"
#include "input/data/levels.hpp"
#include "input/data/values.hpp"
#include "input/number.hpp"
#include "options/mention.hpp"
#include "support/families.hpp"
#include "support/messages.hpp"

namespace carom::detail {
namespace {

/// The option with each such family, as "a, b or c".
std::string family_option(ResponseKind kind) {
  std::vector<std::string> names;
  for (const FamilyFacts& family : all_families)
    if (family.response == kind) names.emplace_back(family.name);
  std::string list = option("family", names.front());
  for (std::size_t k = 1; k < names.size(); ++k) list += (k + 1 < names.size() ? ", " : " or ") + names[k];
  return list;
}

std::string binary_advice() {
  return fmt::format(
      "It must be 0/1, -1/1, no/yes or false/true; name any other two values with {}. For counts write "
      "cbind(successes, failures) or pass {}, for measurements {}, and for ordered categories {}.",
      option("levels", "\"COLUMN=failure,success\""), family_option(ResponseKind::count),
      family_option(ResponseKind::measurement), option("family", "ordinal"));
}

std::vector<double> counts(const ModelVariable& variable, const Table& table) {
  std::vector<double> values = finite_values(variable, table);
  const auto bad =
      std::ranges::find_if(values, [](double x) { return x < 0 || x != std::floor(x) || x > 1e15; });
  if (bad != values.end())
    table.refuse_row(
        bad - values.begin(),
        fmt::format("the response {} is {}, but a count is a whole number from 0 up. For a rate, model the "
                    "count with offset(log(exposure)); for measurements pass {}.",
                    in_quotes(variable.name), *bad, family_option(ResponseKind::measurement)));
  return values;
}

std::vector<double> binary_from_numbers(const ModelVariable& variable, const Table& table) {
  std::vector<double> values = finite_values(variable, table);
  const auto first_failure = std::ranges::find_if(values, [](double x) { return x != 1; });
  const double failure = first_failure != values.end() && *first_failure == -1 ? -1 : 0;
  for (std::size_t row = 0; row < values.size(); ++row) {
    if (values[row] != 1 && values[row] != failure)
      table.refuse_row(row, fmt::format("the response {} is not binary: it has the value {}. {}",
                                        in_quotes(variable.name), values[row], binary_advice()));
    values[row] = values[row] == 1;
  }
  return values;
}

bool means_success(std::string_view text) {
  const std::string word = lower_case(text);
  return word == "yes" || word == "true" || word == "y" || word == "t";
}

/// For each text, 1 if it means success.
std::vector<std::size_t> customary_outcomes(const std::string& column, Table& table) {
  std::vector<std::size_t> outcomes;
  for (const Sightings& text : table.column(column).texts) {
    const std::string word = lower_case(text.cell);
    const bool success = means_success(word);
    const bool failure = word == "no" || word == "false" || word == "n" || word == "f";
    if (!success && !failure && text.count > 0)
      table.refuse_line(text.line,
                        fmt::format("the response {} is not known to be binary: it has the value {}. {}",
                                    in_quotes(column), in_quotes(text.cell), binary_advice()));
    outcomes.push_back(success);
  }
  return outcomes;
}

/// As in R, the second is the success. Empty unless there are two.
std::vector<std::string> two_categories(const std::string& column, Table& table,
                                        std::vector<std::string>& warnings) {
  const std::vector<Sightings>& texts = table.column(column).texts;
  if (texts.size() != 2) return {};
  if (means_success(texts[0].cell) || texts[0].cell == "1")
    warnings.push_back(
        fmt::format("A success is {} in {}, since that is its second category. To turn that round, pass {}.",
                    in_quotes(texts[1].cell), in_quotes(column),
                    option("levels", fmt::format("\"{}={},{}\"", printable(column), printable(texts[1].cell),
                                                 printable(texts[0].cell)))));
  return {texts[0].cell, texts[1].cell};
}

std::vector<double> binary(const ModelVariable& variable, const ColumnUses& uses, Table& table,
                           Problem& problem) {
  if (variable.value.kind != Expression::Kind::name) return binary_from_numbers(variable, table);
  const std::string& name = variable.value.name;
  std::vector<std::string> given = given_levels(variable, uses);
  const ScannedColumn& column = table.column(name);
  if (given.empty() && column.has_categories()) given = two_categories(name, table, problem.warnings);
  const auto is_numeric = [&](const Sightings& text) { return parse_number(text.cell, table.decimal()); };
  if (given.empty() && std::ranges::all_of(column.texts, [&](auto& t) { return is_numeric(t).has_value(); }))
    return binary_from_numbers(variable, table);
  if (given.size() > 2)
    table.refuse_row(
        0, fmt::format("the response {} is binary, so its {} must be two: failure first, then success.",
                       in_quotes(name), option("levels")));
  const auto outcomes = given.empty() ? customary_outcomes(name, table) : match_levels(table, name, given);
  if (const auto success = std::ranges::find(outcomes, 1U); success != outcomes.end())
    problem.notes.push_back(fmt::format(
        "A success is {} in {}.", in_quotes(column.texts[success - outcomes.begin()].cell), in_quotes(name)));
  std::vector<double> values = column.values;
  for (double& value : values) value = outcomes[static_cast<std::size_t>(value)];
  return values;
}

std::vector<double> positive_values(const ModelVariable& variable, const Table& table) {
  std::vector<double> values = finite_values(variable, table);
  if (const auto bad = std::ranges::find_if(values, [](double x) { return x <= 0; }); bad != values.end())
    table.refuse_row(
        bad - values.begin(),
        fmt::format("the response {} is {}, but a gamma response is above 0. Leave such rows out with {}, "
                    "or pass {}.",
                    in_quotes(variable.name), *bad, option("subset"),
                    family_option(ResponseKind::measurement)));
  return values;
}

/// The whole model rests on their order, so it is never guessed.
void read_categories(const ModelVariable& variable, const ColumnUses& uses, Table& table, Problem& problem) {
  const std::string& name = variable.value.name;
  const Levels levels = order_levels(table, name, given_levels(variable, uses), problem.warnings);
  if (levels.names.size() < 2)
    table.refuse_row(0, fmt::format("the response {} is {} in every row, so there is nothing to order.",
                                    in_quotes(name), in_quotes(levels.names[0])));
  if (levels.baseline_is_guessed)
    throw InputError(
        fmt::format("The response {} has the categories {}, whose order the data do not give. List them "
                    "from the lowest to the highest with {}.",
                    in_quotes(name), listed(levels.names),
                    option("levels", fmt::format("\"{}=lowest,...,highest\"", printable(name)))));
  if (levels.names.size() > 20 && 2 * levels.names.size() > table.rows())
    problem.warnings.push_back(fmt::format(
        "The response {} has {} categories in {}, each with a cut of its own. For measurements pass {}.",
        in_quotes(name), levels.names.size(), counted(table.rows(), "row"),
        family_option(ResponseKind::measurement)));
  auto& data = std::get<Regression>(problem.model);
  data.categories = levels.names;
  data.response = table.column(name).values;
  for (double& value : data.response)
    value = static_cast<double>(levels.ranks[static_cast<std::size_t>(value)]);
  problem.notes.push_back(
      fmt::format("The categories of {} are, in order, {}.", in_quotes(name), listed(levels.names)));
}

void read_trials(const ModelTerms& model, const Table& table, Regression& data) {
  data.response = counts(model.responses[0], table);
  data.trials = counts(model.responses[1], table);
  for (std::size_t row = 0; row < data.trials.size(); ++row) {
    if (!model.has_trials) data.trials[row] += data.response[row];
    if (data.response[row] > data.trials[row])
      table.refuse_row(row, fmt::format("{} is {}, which is more than the {} trials in {}.",
                                        in_quotes(model.responses[0].name), data.response[row],
                                        data.trials[row], in_quotes(model.responses[1].name)));
  }
}

}  // namespace

void check_response_form(const Formula& formula, const ModelTerms& model, Family family) {
  const ResponseKind kind = facts_of(family).response;
  const ModelVariable& response = model.responses[0];
  if (kind != ResponseKind::binary &&
      (model.responses.size() == 2 || (response.made_factor && kind != ResponseKind::category)))
    formula.refuse(formula.response.begin,
                   fmt::format("a response {}() needs {}.",
                               model.has_trials ? "with trials" : "in " + formula.response.name,
                               family_option(ResponseKind::binary)));
  if (kind == ResponseKind::category && response.value.kind != Expression::Kind::name)
    formula.refuse(formula.response.begin, "an ordinal response is the name of a column.");
}

void read_response(const ModelTerms& model, const ColumnUses& uses, Table& table, Problem& problem) {
  auto& data = std::get<Regression>(problem.model);
  const ModelVariable& response = model.responses[0];
  problem.response_name = response.name;
  const ResponseKind kind = facts_of(data.family).response;
  if (model.responses.size() == 2) return read_trials(model, table, data);
  if (kind == ResponseKind::category) return read_categories(response, uses, table, problem);
  data.response = kind == ResponseKind::binary     ? binary(response, uses, table, problem)
                  : kind == ResponseKind::count    ? counts(response, table)
                  : kind == ResponseKind::positive ? positive_values(response, table)
                                                   : finite_values(response, table);
}

}  // namespace carom::detail
