// Reads the numbers of a constraint.
#include "input/constraints/literal.hpp"

#include <fmt/format.h>

#include <limits>

#include "input/number.hpp"
#include "support/messages.hpp"

namespace carom::detail::constraints {
namespace {

constexpr std::string_view plain_spelling = "Write numbers with a decimal point and no thousands separators";

bool take_infinity(Scanner& scanner, const Names& names) {
  const std::string_view word = scanner.rest().substr(0, word_length(scanner.rest()));
  if ((word != "Inf" && word != "inf" && word != "∞") || names.known_length(scanner.rest()) > 0) return false;
  scanner.advance(word.size());
  return true;
}

double value_of(std::string_view literal, const Scanner& scanner, NumberStyle& style, bool in_list) {
  const auto refuse = [&](std::string_view number, std::string_view fault) {
    scanner.fail(scanner.offset(), fmt::format("{} {}. {}", in_quotes(number), fault, plain_spelling));
  };
  const auto with_point = parse_number(literal, '.'), with_comma = parse_number(literal, ',');
  if (literal.find(',') != std::string_view::npos) {
    if (in_list) refuse(literal, "has a decimal comma, or is two items that need a space after the comma");
    if (with_point && with_comma) refuse(literal, "may have a decimal comma or a thousands separator");
    if (!style.allows_commas)
      refuse(literal, with_point ? "has thousands separators" : "has a decimal comma");
    style.saw_decimal_comma = style.saw_decimal_comma || with_comma.has_value();
  } else if (with_point && with_comma && *with_point != *with_comma) {
    style.doubtful = literal;
  }
  if (style.saw_decimal_comma && !style.doubtful.empty())
    refuse(style.doubtful, "may have a thousands separator, in a file with decimal commas");
  if (!with_point && !(with_comma && style.saw_decimal_comma)) refuse(literal, "is not a finite number");
  return with_point ? *with_point : *with_comma;
}

}  // namespace

std::optional<double> take_literal(Scanner& scanner, const Names& names, NumberStyle& style, bool in_list) {
  if (take_infinity(scanner, names)) return std::numeric_limits<double>::infinity();
  const std::string_view literal = scanner.rest().substr(0, number_length(scanner.rest()));
  if (literal.empty()) return std::nullopt;
  const std::size_t known = names.known_length(scanner.rest());
  if (known > literal.size()) return std::nullopt;
  // One who uses backticks elsewhere in the constraint means a bare number as a number.
  if (known == literal.size() && scanner.text().find('`') == std::string_view::npos)
    scanner.fail(scanner.offset(),
                 fmt::format("{0} is both a number and a parameter's name. Write `{0}` for the parameter, or "
                             "0{0} for the number",
                             literal));
  const double value = value_of(literal, scanner, style, in_list);
  scanner.advance(literal.size());
  return value;
}

}  // namespace carom::detail::constraints
