// Reads the lines of words and numbers that .ine and Matrix Market files are made of.
#include "input/fields.hpp"

#include <fmt/core.h>

#include <cmath>

#include "carom/error.hpp"
#include "input/delimited.hpp"
#include "input/number.hpp"
#include "support/messages.hpp"

namespace carom::detail {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }

std::size_t separator_length(std::string_view line, std::size_t at, bool at_commas) {
  const char c = line[at];
  if (c == ' ' || c == '\t' || c == ';' || c == '"' || c == '|') return 1;
  if (c == ',')
    return at_commas || at == 0 || at + 1 == line.size() || !is_digit(line[at - 1]) ||
           !is_digit(line[at + 1]);
  if ((c & 0x80) == 0) return 0;
  for (const std::string_view space : {"\u00A0", "\u2009", "\u200B", "\u202F", "\u3000", "\uFEFF"})
    if (line.substr(at).starts_with(space)) return space.size();
  return 0;
}

// lrs writes ***** for a number of rows that it did not know yet.
bool is_unknown_size(std::string_view line, std::size_t at) {
  const std::size_t next = line.find_first_not_of("* \t,;\"", at);
  return line.substr(at).starts_with("***") && next != std::string_view::npos && is_digit(line[next]);
}

}  // namespace

bool FieldReader::next() {
  while (lines_.next()) {
    split(commas_part_fields_);
    if (!fields_.empty()) return true;
  }
  return false;
}

void FieldReader::split(bool at_commas) {
  const std::string_view line = lines_.line();
  fields_.clear();
  bool is_quoted = false;
  for (std::size_t at = 0; at < line.size();) {
    if (const std::size_t length = separator_length(line, at, at_commas && !is_quoted)) {
      is_quoted = is_quoted != (line[at] == '"');
      at += length;
      continue;
    }
    if (marks_.find(line[at]) != std::string_view::npos && !(fields_.empty() && is_unknown_size(line, at)))
      return;
    const std::size_t start = at;
    while (at < line.size() && separator_length(line, at, at_commas && !is_quoted) == 0) ++at;
    fields_.push_back(line.substr(start, at - start));
  }
}

std::string FieldReader::keyword() const { return lower_case(fields_.front()); }

void FieldReader::settle_commas(std::size_t width, std::optional<char> decimal) {
  const std::string_view line = trim(lines_.line());
  if (line.find(',') != line.npos && line.find_first_of(" \t;|") == line.npos) {
    split(true);
    commas_part_fields_ = fields_.size() == width;
    split(commas_part_fields_);
  }
  decimal_ = decimal;
  if (decimal_) return;
  DecimalVotes votes;
  bool has_comma = false;
  FieldReader ahead = *this;
  do {
    for (const std::string_view field : ahead.fields_) {
      has_comma = has_comma || field.find(',') != std::string_view::npos;
      votes.add(field, 0);
    }
  } while (ahead.next() && ahead.keyword() != "end");
  decimal_ = has_comma ? votes.majority() : '.';
}

double FieldReader::number(std::string_view field) const {
  const auto part = [&](std::string_view text) {
    const auto value = parse_number(text, decimal_.value_or('.'));
    if (!value) fail_at(field, fmt::format("{} is not a finite number", in_quotes(field)));
    if (!decimal_ && text.find(',') != std::string_view::npos)
      fail_at(field, fmt::format("{} may have a decimal comma or a thousands separator. Write numbers with a "
                                 "decimal point and no thousands separators",
                                 in_quotes(field)));
    return *value;
  };
  const std::size_t slash = field.find('/');
  if (slash == std::string_view::npos) return part(field);
  const double numerator = part(field.substr(0, slash)), denominator = part(field.substr(slash + 1));
  if (denominator == 0 || !std::isfinite(numerator / denominator))
    fail_at(field, fmt::format("the fraction {} has no finite value", in_quotes(field)));
  return numerator / denominator;
}

std::size_t FieldReader::count(std::string_view field, std::string_view meaning) const {
  constexpr double largest = 1e15;
  const auto value = parse_number(field, decimal_.value_or('.'));
  if (!value || *value < 0 || *value != std::floor(*value))
    fail_at(field, fmt::format("expected {}, a whole number, and found {}", meaning, in_quotes(field)));
  if (*value > largest) fail_at(field, fmt::format("{} is past the limit for {}", in_quotes(field), meaning));
  return static_cast<std::size_t>(*value);
}

void FieldReader::fail(std::string_view message) const {
  throw InputError(fmt::format("{}: {}", lines_.place(), message));
}

void FieldReader::fail_at(std::string_view field, std::string_view message) const {
  fail(fmt::format("{}\n{}", message, caret_under(lines_.line(), field.data() - lines_.line().data())));
}

}  // namespace carom::detail
