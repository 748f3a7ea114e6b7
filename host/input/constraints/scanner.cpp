// Finds the symbols, numbers and names in the text of a constraint.
#include "input/constraints/scanner.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <span>
#include <utility>

#include "carom/error.hpp"
#include "support/messages.hpp"

namespace carom::detail::constraints {
namespace {

struct Spelling {
  std::string_view text;
  Symbol symbol = Symbol::other;
};

using enum Symbol;

// A spelling stands before any that is its prefix.
constexpr Spelling spellings[] = {
    {"<=", at_most}, {"=<", at_most}, {"<>", unequal},     {"<", at_most},    {"≤", at_most},
    {"≦", at_most},  {"⩽", at_most},  {">=", at_least},    {"=>", at_least},  {">", at_least},
    {"≥", at_least}, {"≧", at_least}, {"⩾", at_least},     {"==", equal},     {"=", equal},
    {"!=", unequal}, {"≠", unequal},  {"+", plus},         {"-", minus},      {"−", minus},
    {"–", minus},    {"—", minus},    {"‐", minus},        {"‑", minus},      {"**", power},
    {"^", power},    {"*", times},    {"×", times},        {"·", times},      {"⋅", times},
    {"∗", times},    {"/", divide},   {"÷", divide},       {"|", bar},        {"(", open},
    {")", close},    {",", comma},    {";", semicolon},    {"...", range},    {"..", range},
    {"…", range},    {"#", end},      {"&&", conjunction}, {"&", conjunction}};

constexpr std::string_view spaces[] = {" ",      "\t",     "\r",     "\u00a0", "\u2002", "\u2003",
                                       "\u2007", "\u2009", "\u200b", "\u202f", "\u3000", "\ufeff"};
constexpr std::string_view backticks[] = {"`"};
constexpr std::string_view single_quotes[] = {"'", "‘", "’"};
constexpr std::string_view double_quotes[] = {"\"", "“", "”", "„"};
constexpr std::span<const std::string_view> quote_kinds[] = {backticks, single_quotes, double_quotes};

bool is_digit(char c) { return c >= '0' && c <= '9'; }

bool is_plain(char c) { return is_digit(c) || c == '_' || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }

std::size_t length_of_any(std::string_view text, std::span<const std::string_view> choices) {
  for (const std::string_view choice : choices)
    if (text.starts_with(choice)) return choice.size();
  return 0;
}

std::size_t quote_mark_length(std::string_view text) {
  for (const auto kind : quote_kinds)
    if (const std::size_t length = length_of_any(text, kind)) return length;
  return 0;
}

Spelling spelling_at(std::string_view text) {
  if (text.empty()) return {"", end};
  if (is_plain(text[0])) return {};
  for (const Spelling& spelling : spellings)
    if (text.starts_with(spelling.text)) return spelling;
  return {};
}

bool starts_with_word(std::string_view text) {
  if (text.empty()) return false;
  if (is_plain(text[0])) return true;
  const bool may_be_letter = text[0] == '.' || static_cast<unsigned char>(text[0]) >= 0x80;
  return may_be_letter && spelling_at(text).symbol == other && length_of_any(text, spaces) == 0 &&
         quote_mark_length(text) == 0;
}

// Brackets are not balanced, because R's cut() makes levels such as "(0,10]" and "[0,10)".
std::size_t level_length(std::string_view text) {
  if (!text.starts_with('[')) return 0;
  const std::size_t bracket = text.find(']', 1 + quoted_length(text.substr(1)));
  if (bracket == std::string_view::npos) return 0;
  return std::min(text.find_first_not_of(']', bracket), text.size());
}

std::size_t piece_length(std::string_view text) {
  std::size_t length = std::max(word_length(text), quoted_length(text));
  if (length == 0) return 0;
  for (const auto suffix_length : {parentheses_length, level_length}) {
    const std::size_t start = length + spaces_length(text.substr(length));
    if (const std::size_t suffix = suffix_length(text.substr(start))) length = start + suffix;
  }
  return length;
}

}  // namespace

Scanner::Scanner(std::string_view text, std::string place)
    : text_(text), place_(std::move(place)), offset_(spaces_length(text)), taken_(offset_) {}

Symbol Scanner::peek() const { return spelling_at(rest()).symbol; }

bool Scanner::take(Symbol symbol) {
  const Spelling next = spelling_at(rest());
  if (next.symbol == symbol) advance(next.text.size());
  return next.symbol == symbol;
}

void Scanner::advance(std::size_t bytes) {
  taken_ = offset_ + bytes;
  offset_ = taken_ + spaces_length(text_.substr(taken_));
}

void Scanner::fail(std::size_t offset, std::string_view message) const {
  throw InputError(fmt::format("{}: {}\n{}", place_, message, caret_under(text_, offset)));
}

std::size_t spaces_length(std::string_view text) {
  std::size_t length = 0;
  while (const std::size_t space = length_of_any(text.substr(length), spaces)) length += space;
  return length;
}

std::size_t word_length(std::string_view text) {
  std::size_t length = 0;
  while (starts_with_word(text.substr(length))) ++length;
  return length;
}

std::size_t quoted_length(std::string_view text) {
  for (const auto kind : quote_kinds) {
    const std::size_t opening = length_of_any(text, kind);
    for (std::size_t at = opening; opening > 0 && at < text.size(); ++at)
      if (const std::size_t closing = length_of_any(text.substr(at), kind)) return at + closing;
  }
  return 0;
}

std::size_t parentheses_length(std::string_view text) {
  if (!text.starts_with('(')) return 0;
  std::size_t depth = 0;
  bool in_backticks = false;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '`') in_backticks = !in_backticks;
    if (in_backticks) continue;
    if (text[at] == '(') ++depth;
    if (text[at] == ')' && --depth == 0) return at + 1;
  }
  return 0;
}

std::size_t number_length(std::string_view text) {
  const auto digit_at = [&](std::size_t at) { return at < text.size() && is_digit(text[at]); };
  const auto one_of_at = [&](std::size_t at, std::string_view set) {
    return at < text.size() && set.find(text[at]) != std::string_view::npos;
  };
  std::size_t at = 0;
  while (digit_at(at) || (one_of_at(at, at == 0 ? "." : ".,") && digit_at(at + 1))) ++at;
  if (at == 0) return 0;
  if (one_of_at(at, ".") && !one_of_at(at + 1, ".")) ++at;
  const std::size_t exponent = at + (one_of_at(at + 1, "+-") ? 2 : 1);
  if (one_of_at(at, "eE") && digit_at(exponent))
    for (at = exponent; digit_at(at);) ++at;
  return at;
}

std::size_t name_length(std::string_view text) {
  std::size_t length = piece_length(text);
  while (length > 0) {
    const std::size_t colon = length + spaces_length(text.substr(length));
    if (!text.substr(colon).starts_with(':')) break;
    const std::size_t start = colon + 1 + spaces_length(text.substr(colon + 1));
    const std::size_t piece = piece_length(text.substr(start));
    if (piece == 0) break;
    length = start + piece;
  }
  return length;
}

bool is_word_boundary(std::string_view text, std::size_t offset) {
  return !starts_with_word(text.substr(offset)) || !starts_with_word(text.substr(offset - 1));
}

std::string_view unquoted(std::string_view text) {
  if (text.empty() || quoted_length(text) != text.size()) return text;
  const std::size_t opening = quote_mark_length(text);
  std::size_t closing = text.size() - 1;
  while (quote_mark_length(text.substr(closing)) == 0) --closing;
  return text.substr(opening, closing - opening);
}

std::string bare_spelling(std::string_view name) {
  std::string bare;
  bool after_word = false;
  bool after_space = false;
  while (!name.empty()) {
    const std::size_t space = spaces_length(name);
    after_space = after_space || space > 0;
    if (const std::size_t dropped = space + quote_mark_length(name.substr(space))) {
      name.remove_prefix(dropped);
      continue;
    }
    const bool word = starts_with_word(name);
    if (word && after_word && after_space) bare += ' ';
    // A word processor may have turned the hyphen of a level such as "40-79" into a dash.
    const Spelling spelling = spelling_at(name);
    bare += spelling.symbol == minus ? '-' : name[0];
    name.remove_prefix(spelling.symbol == minus ? spelling.text.size() : 1);
    after_word = word;
    after_space = false;
  }
  return bare;
}

}  // namespace carom::detail::constraints
