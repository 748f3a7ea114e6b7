// Matches the names in a formula and of given levels to a table's columns.
#include "input/data/uses.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>
#include <string_view>

#include "carom/error.hpp"
#include "input/formula/arithmetic.hpp"
#include "input/formula/factor_calls.hpp"
#include "options/mention.hpp"
#include "support/families.hpp"
#include "support/limits.hpp"
#include "support/messages.hpp"

namespace carom::detail {
namespace {

/// Given levels may name a column as `a` or as `factor(a)`.
std::string column_named_by(std::string_view key, const std::vector<std::string>& names) {
  key = trim(key);
  if (std::ranges::count(names, key) > 0) return std::string(key);
  key = factor_column(key);
  if (key.size() > 2 && key.starts_with('`') && key.ends_with('`')) key = key.substr(1, key.size() - 2);
  return std::string(key);
}

std::vector<std::string> checked_levels(const std::string& column, const std::vector<std::string>& given) {
  if (given.size() < 2 || given.size() > limits::factor_levels)
    throw InputError(fmt::format("{} for {} must list from 2 levels to the limit of {}.", option("levels"),
                                 in_quotes(column), limits::factor_levels));
  std::vector<std::string> levels;
  std::set<std::string_view> seen;
  for (const std::string& level : given) {
    if (trim(level).empty() || !seen.insert(trim(level)).second)
      throw InputError(fmt::format("{} for {} has an empty or repeated level, {}. List each one once.",
                                   option("levels"), in_quotes(column), in_quotes(level)));
    levels.emplace_back(trim(level));
  }
  return levels;
}

void name_texts(ColumnUse& use, const std::vector<std::string>& texts) {
  use.named_texts.insert(use.named_texts.end(), texts.begin(), texts.end());
}

bool is_lone_column(const ModelVariable& variable) {
  return variable.value.kind == Expression::Kind::name && !variable.has_basis();
}

}  // namespace

void find_positions(ColumnUses& uses, TableSource& source) {
  const std::vector<std::string>& names = source.column_names();
  std::set<std::string_view> seen;
  for (std::size_t position = 0; position < names.size(); ++position) {
    const auto use = uses.find(names[position]);
    if (use == uses.end()) continue;
    if (!seen.insert(use->first).second)
      throw InputError(fmt::format("{}: columns {} and {} are both named {}. Rename one of them.",
                                   source.heading(), use->second.position + 1, position + 1,
                                   in_quotes(use->first)));
    use->second.position = position;
  }
}

void add_mentions(const Formula& text, std::vector<Mention>& mentions) {
  if (text.is_model && names_in(text.response).empty())
    text.refuse(text.response.begin, "the response must be a column, as in y ~ a + b.");
  const auto add = [&](const Expression& expression) {
    for (const Expression* name : names_in(expression)) mentions.push_back({&text, name});
  };
  if (text.is_model) add(text.response);
  std::ranges::for_each(text.additions, add);
  add(text.terms);
}

std::vector<std::string> mentioned_columns(const std::vector<Mention>& mentions) {
  std::vector<std::string> columns;
  columns.reserve(mentions.size());
  for (const Mention& mention : mentions) columns.push_back(mention.name->name);
  return columns;
}

void match_names(const std::vector<Mention>& mentions, TableSource& source, std::vector<std::string>& notes) {
  std::vector<std::string>& names = source.column_names();
  std::set<std::string> known(names.begin(), names.end());
  std::set<std::string_view> mentioned;
  for (const Mention& mention : mentions) mentioned.insert(mention.name->name);
  std::multimap<std::string, std::string*> by_letters;
  for (std::string& column : names) by_letters.emplace(lower_case(column), &column);
  for (const auto [text, name] : mentions) {
    if (!known.insert(name->name).second) continue;
    const auto [alike, end] = by_letters.equal_range(lower_case(name->name));
    if (std::distance(alike, end) != 1 || mentioned.contains(*alike->second))
      text->refuse(name->begin,
                   source.why_no_column(name->name) +
                       (text->is_model || name->begin == 0 ? "" : " Text goes in quotes, as in g == 'a'."));
    notes.push_back(
        fmt::format("Took {} to be the column {}.", in_quotes(name->name), in_quotes(*alike->second)));
    *alike->second = name->name;
  }
}

void add_use(const ModelVariable& variable, bool may_be_text, ColumnUses& uses) {
  may_be_text = may_be_text && is_lone_column(variable);
  std::set<const Expression*> compared;
  for (const auto& [column, texts] : text_comparisons(variable.value)) {
    compared.insert(column);
    uses[column->name].is_compared_with_text = true;
    name_texts(uses[column->name], texts);
  }
  for (const Expression* name : names_in(variable.value)) {
    if (compared.contains(name)) continue;
    ColumnUse& use = uses[name->name];
    (!may_be_text ? use.needs_numbers : variable.made_factor ? use.needs_levels : use.stands_alone) = true;
    name_texts(use, variable.levels);
    if (variable.baseline) name_texts(use, {variable.baseline->name});
  }
}

ColumnUses column_uses(const ModelTerms& model, const RegressionOptions& options, TableSource& source,
                       std::vector<std::string>& warnings) {
  ColumnUses uses;
  std::set<std::string> may_have_levels;
  const auto add = [&](const ModelVariable& variable, bool may_be_text) {
    add_use(variable, may_be_text, uses);
    if (may_be_text && is_lone_column(variable) && variable.levels.empty())
      may_have_levels.insert(variable.value.name);
  };
  const ResponseKind kind = facts_of(options.family).response;
  for (ModelVariable response : model.responses) {
    response.made_factor |= kind == ResponseKind::category;
    add(response,
        (kind == ResponseKind::binary || kind == ResponseKind::category) && model.responses.size() == 1);
  }
  for (const ModelVariable& offset : model.offsets) add(offset, false);
  for (const ModelVariable& variable : model.variables) add(variable, true);
  if (model.weights) add(*model.weights, false);
  if (model.subset) add(*model.subset, false);
  find_positions(uses, source);

  for (const auto& [key, levels] : options.levels) {
    const std::string column = column_named_by(key, source.column_names());
    if (column.empty() || std::ranges::count(source.column_names(), column) == 0)
      throw InputError("In " + option("levels") + ", " + source.why_no_column(column));
    if (may_have_levels.contains(column)) {
      uses[column].given_levels = checked_levels(column, levels);
      uses[column].needs_levels = true;
      name_texts(uses[column], uses[column].given_levels);
    } else {
      warnings.push_back(
          fmt::format("{} for {} has no effect: it is no factor of the formula, or has its levels there.",
                      option("levels"), in_quotes(column)));
    }
  }
  return uses;
}

}  // namespace carom::detail
