// Spots text that stands for a number: money, a measurement with its unit, a date or a time.
#include "input/data/quantities.hpp"

#include <algorithm>
#include <string>

#include "input/delimited.hpp"
#include "input/number.hpp"
#include "support/messages.hpp"

namespace carom::detail {
namespace {

constexpr std::string_view figures = "0123456789";

// Lists of words in lower case, with a space on each side of each.
constexpr std::string_view money_words =
    " usd eur gbp jpy cny rmb chf cad aud nzd inr sek nok dkk pln czk huf ron rub brl mxn zar krw sgd hkd "
    "try "
    "ils aed sar idr thb php ngn kes euro kr rs rp rm fr sfr zł kč руб ca approx about ";
constexpr std::string_view calendar_words =
    " jan feb mar apr may jun jul aug sep sept oct nov dec january february march april june july august "
    "september october november december mon tue wed thu fri sat sun monday tuesday wednesday thursday "
    "friday "
    "saturday sunday januar februar mär märz mai juni juli okt oktober dez dezember janv janvier févr "
    "février "
    "mars avr avril juin juil juillet août septembre octobre novembre déc décembre ene enero abr ago dic fy ";

bool is_among(std::string_view word, std::string_view list) {
  return !word.empty() && list.find(' ' + std::string(word) + ' ') != list.npos;
}

bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c & 0x80) != 0; }

std::string_view first_word(std::string_view text) {
  const auto start = std::ranges::find_if(text, is_letter);
  return {start, std::find_if_not(start, text.end(), is_letter)};
}

bool has_currency_sign(std::string_view text) {
  // All from U+2080 to U+20BF that stands before a number is a currency's sign.
  for (const std::string_view sign : {"$", "\u00A2", "\u00A3", "\u00A5", "\u0E3F", "\uFFE5", "\xE2\x82"})
    if (text.find(sign) != text.npos) return true;
  return false;
}

bool is_year(std::string_view number) {
  return number.size() == 4 && (number.starts_with("19") || number.starts_with("20"));
}

/// Splits text at the end of its first number.
struct AroundNumber {
  explicit AroundNumber(std::string_view text) {
    const std::size_t start = std::min(text.find_first_of(figures), text.size());
    const std::size_t end = std::min(text.find_first_not_of("0123456789.,", start), text.size());
    before = trim(text.substr(0, start));
    number = text.substr(start, end - start);
    after = trim(text.substr(end));
  }

  std::string_view before, number, after;
};

bool may_precede_quantity(const AroundNumber& cell) {
  const std::string_view word = first_word(cell.before);
  if (has_currency_sign(cell.before) || is_among(word, money_words) || is_among(word, calendar_words))
    return true;
  if (word == "\u2212" || word == "\u2248" || word.empty())
    return cell.before.find_first_of("<>[#") == word.npos;
  // A currency that is not listed still shows by its cents, and a quarter by its year.
  const bool has_cents = cell.number.size() > 3 && cell.number.find_last_of(".,") == cell.number.size() - 3;
  return (has_cents && word.size() <= 3) || (word == "q" && !AroundNumber(cell.after).number.empty());
}

/// 10-19, 10 to 19 kg, (0,10], 65+ and "5 or more"; but 2024-01 and 05-01-2024 are dates.
bool is_class(const AroundNumber& cell) {
  const std::string_view word = first_word(cell.after);
  if (cell.after.starts_with('+') || cell.after.ends_with('+') || cell.after.ends_with(']')) return true;
  if (is_among(word, " or and plus ") || cell.before.find_first_of("<>") != word.npos) return true;
  const AroundNumber second(cell.after);
  const bool is_span = second.before.ends_with('-') || second.before.ends_with("\u2013") ||
                       second.before.ends_with("to") || second.before == "- $" || second.before == "-$";
  if (!is_span || second.number.empty() || is_among(word, calendar_words)) return false;
  const bool is_date =
      second.after.find_first_of(figures) != word.npos || is_year(cell.number) != is_year(second.number);
  return !is_date;
}

/// 2nd, 1_low, "1 - poor" and "1. Agree".
bool is_numbered_label(const AroundNumber& cell) {
  const std::string_view word = first_word(cell.after);
  if (word.empty() || !cell.before.empty() || is_among(word, calendar_words) ||
      has_currency_sign(cell.after) || cell.after.find_first_of(figures) != word.npos)
    return false;
  return (is_among(word, " st nd rd th ") &&
          !is_among(first_word(cell.after.substr(word.size())), calendar_words)) ||
         cell.after.find_first_of("_-):=") == 0 || cell.number.ends_with('.');
}

}  // namespace

bool is_range(std::string_view cell) {
  const std::size_t dash = cell.find('-', 1);
  return cell.find_first_of("0123456789") != cell.npos &&
         (cell.ends_with('+') || cell.ends_with("more") || cell.find_first_of("<>") == 0 ||
          (dash != cell.npos && is_number(cell.substr(0, dash)) && is_number(cell.substr(dash + 1))));
}

bool is_formatted_number(std::string_view cell) {
  if (cell.starts_with('(') && cell.ends_with(')')) cell = cell.substr(1, cell.size() - 2);
  if (cell.starts_with('-')) cell.remove_prefix(1);
  for (const std::string_view sign : {"%", "$", "\u20AC", "\u00A3", "\u00A5", "\u20B9", "'"}) {
    if (cell.starts_with(sign)) cell.remove_prefix(sign.size());
    if (cell.ends_with(sign)) cell.remove_suffix(sign.size());
  }
  return is_number(trim(cell));
}

bool is_quantity(std::string_view cell) {
  const std::string text = lower_case(with_plain_spaces(cell));
  const AroundNumber parts(text);
  return !parts.number.empty() && may_precede_quantity(parts) && !is_class(parts) &&
         !is_numbered_label(parts);
}

}  // namespace carom::detail
