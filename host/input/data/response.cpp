// The left side of a formula, as each family needs it.
#include "input/data/response.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <string_view>

#include "input/data/levels.hpp"
#include "input/data/values.hpp"
#include "input/number.hpp"
#include "options/mention.hpp"
#include "support/families.hpp"
#include "support/messages.hpp"

namespace carom::detail {
namespace {

bool is_binary(Family family) { return facts_of(family).response == ResponseKind::binary; }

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
      "cbind(successes, failures) or pass {}, and for measurements {}.",
      option("levels", "\"COLUMN=failure,success\""), family_option(ResponseKind::count),
      family_option(ResponseKind::measurement));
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

/// For each text, 1 if it means success.
std::vector<std::size_t> customary_outcomes(const std::string& column, Table& table) {
  std::vector<std::size_t> outcomes;
  for (const Sightings& text : table.column(column).texts) {
    const std::string word = lower_case(text.cell);
    const bool success = word == "yes" || word == "true" || word == "y" || word == "t";
    const bool failure = word == "no" || word == "false" || word == "n" || word == "f";
    if (!success && !failure && text.count > 0)
      table.refuse_line(text.line,
                        fmt::format("the response {} is not known to be binary: it has the value {}. {}",
                                    in_quotes(column), in_quotes(text.cell), binary_advice()));
    outcomes.push_back(success);
  }
  return outcomes;
}

std::vector<double> binary(const ModelVariable& variable, const ColumnUses& uses, Table& table,
                           std::vector<std::string>& notes) {
  if (variable.value.kind != Expression::Kind::name) return binary_from_numbers(variable, table);
  const std::string& name = variable.value.name;
  const std::vector<std::string>& given = given_levels(variable, uses);
  const ScannedColumn& column = table.column(name);
  const auto is_numeric = [&](const Sightings& text) { return parse_number(text.cell, table.decimal()); };
  if (given.empty() && std::ranges::all_of(column.texts, [&](auto& t) { return is_numeric(t).has_value(); }))
    return binary_from_numbers(variable, table);
  if (given.size() > 2)
    table.refuse_row(
        0, fmt::format("the response {} is binary, so its {} must be two: failure first, then success.",
                       in_quotes(name), option("levels")));
  const auto outcomes = given.empty() ? customary_outcomes(name, table) : match_levels(table, name, given);
  if (const auto success = std::ranges::find(outcomes, 1U); success != outcomes.end())
    notes.push_back(fmt::format("A success is {} in {}.",
                                in_quotes(column.texts[success - outcomes.begin()].cell), in_quotes(name)));
  std::vector<double> values = column.values;
  for (double& value : values) value = outcomes[static_cast<std::size_t>(value)];
  return values;
}

}  // namespace

void check_response_form(const Formula& formula, const ModelTerms& model, Family family) {
  if (!is_binary(family) && (model.responses.size() == 2 || model.responses[0].made_factor))
    formula.refuse(formula.response.begin, fmt::format("a response in {}() needs {}.", formula.response.name,
                                                       family_option(ResponseKind::binary)));
}

void read_response(const ModelTerms& model, const ColumnUses& uses, Table& table, Regression& data,
                   std::vector<std::string>& notes) {
  const auto add = [](std::vector<double> values, const std::vector<double>& more) {
    std::transform(more.begin(), more.end(), values.begin(), values.begin(), std::plus());
    return values;
  };
  const ModelVariable& response = model.responses[0];
  if (model.responses.size() == 2) {
    data.response = counts(response, table);
    data.trials = add(counts(model.responses[1], table), data.response);
  } else if (is_binary(data.family)) {
    data.response = binary(response, uses, table, notes);
  } else {
    const bool is_count = facts_of(data.family).response == ResponseKind::count;
    data.response = is_count ? counts(response, table) : finite_values(response, table);
  }
  for (const ModelVariable& offset : model.offsets)
    data.offset = add(finite_values(offset, table), data.offset);
  const auto overflow = std::ranges::find_if(data.offset, [](double x) { return !std::isfinite(x); });
  if (overflow != data.offset.end())
    table.refuse_row(overflow - data.offset.begin(), "the sum of the offsets is too large. Rescale them.");
}

}  // namespace carom::detail
