// Expands parsed constraints into rows, within the limits.
#include "input/constraints/rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <limits>
#include <utility>

#include "support/limits.hpp"
#include "support/messages.hpp"

namespace carom::detail::constraints {
namespace {

/// `count` rows, of which the i-th compares the i-th elements after `left` and after `right`.
struct Link {
  Element left;
  Relation relation;
  Element right;
  std::size_t count;
};

std::vector<Link> links_of(const Statement& statement) {
  std::vector<Link> links;
  for (std::size_t i = 0; i < statement.operands.size(); ++i) {
    const Expression& operand = statement.operands[i];
    if (i > 0) {
      const Expression& previous = statement.operands[i - 1];
      if (statement.is_ordering)
        links.push_back({{previous, previous.length - 1}, statement.relations[0], {operand}, 1});
      else
        links.push_back(
            {{previous}, statement.relations[i - 1], {operand}, std::max(previous.length, operand.length)});
    }
    if (statement.is_ordering)
      links.push_back({{operand, 0}, statement.relations[0], {operand, 1}, operand.length - 1});
  }
  return links;
}

// Every row holds a copy of the text, so a long list would otherwise take memory as its square.
std::string without_middle(std::string_view text) {
  constexpr std::size_t longest = 400;
  if (text.size() <= longest) return std::string(text);
  const auto character_at = [&](std::size_t at) {
    while (at < text.size() && (text[at] & 0xC0) == 0x80) ++at;
    return at;
  };
  return fmt::format("{} ... {}", text.substr(0, character_at(100)),
                     text.substr(character_at(text.size() - 60)));
}

bool is_computable(const Constraint& row) {
  const auto is_finite = [](const Constraint::Term& term) { return std::isfinite(term.coefficient); };
  return !std::isnan(row.lower) && !std::isnan(row.upper) && std::ranges::all_of(row.terms, is_finite);
}

bool never_holds(const Constraint& row) {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  return row.terms.empty() ? row.lower > 0 || row.upper < 0 : row.lower == infinity || row.upper == -infinity;
}

bool always_holds(const Constraint& row) {
  return row.terms.empty() || (std::isinf(row.lower) && std::isinf(row.upper));
}

}  // namespace

void Rows::add(const Statement& statement, const Scanner& scanner, std::size_t start) {
  const std::vector<Link> links = links_of(statement);
  std::size_t rows = existing_ + rows_.size();
  for (const Link& link : links) {
    rows += link.count;
    terms_ +=
        link.count * (link.left.expression.terms_per_element() + link.right.expression.terms_per_element());
    if (rows > limits::constraint_rows || terms_ > most_constraint_terms)
      scanner.fail(start, fmt::format("the constraints expand past the limit of {} rows or {} terms",
                                      limits::constraint_rows, most_constraint_terms));
  }
  const std::string text = on_one_line(without_middle(scanner.since(start)));
  for (const Link& link : links) {
    for (std::size_t i = 0; i < link.count; ++i) {
      Constraint row = compare({link.left.expression, link.left.index + i}, link.relation,
                               {link.right.expression, link.right.index + i});
      if (!is_computable(row)) scanner.fail(start, "this arithmetic has no finite result");
      if (never_holds(row))
        scanner.fail(start, "no point satisfies this: it is false whatever the parameters are");
      if (always_holds(row)) continue;
      row.text = text;
      rows_.push_back(std::move(row));
    }
  }
}

void Rows::move_to(std::vector<Constraint>& constraints) {
  std::move(rows_.begin(), rows_.end(), std::back_inserter(constraints));
}

}  // namespace carom::detail::constraints
