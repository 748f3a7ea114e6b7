// Finds the symbols, numbers and names in the text of a constraint.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace carom::detail::constraints {

enum class Symbol {
  other,  ///< The start of a name or a number, or a stray character.
  end,    ///< The end of the text, or a comment.
  at_most,
  at_least,
  equal,
  unequal,
  plus,
  minus,
  times,
  divide,
  power,
  bar,
  open,
  close,
  comma,
  semicolon,
  conjunction,
  range
};

/// A position in one constraint, never on a space.
class Scanner {
 public:
  /// `place` opens every message: "limits.txt, line 3".
  Scanner(std::string_view text, std::string place);

  std::size_t offset() const { return offset_; }
  std::string_view rest() const { return text_.substr(offset_); }
  std::string_view text() const { return text_; }
  /// The text from `start` to the end of what was last taken.
  std::string_view since(std::size_t start) const { return text_.substr(start, taken_ - start); }

  Symbol peek() const;
  /// Moves past the next symbol if it is `symbol`.
  bool take(Symbol symbol);
  void advance(std::size_t bytes);

  /// Throws InputError with a caret under `offset`.
  [[noreturn]] void fail(std::size_t offset, std::string_view message) const;

 private:
  std::string_view text_;
  std::string place_;
  std::size_t offset_ = 0;
  std::size_t taken_ = 0;
};

// Each gives the length in bytes of that thing at the start of `text`, or 0.

std::size_t spaces_length(std::string_view text);
std::size_t word_length(std::string_view text);
/// Text in backticks, or in plain or typographic quotes.
std::size_t quoted_length(std::string_view text);
/// An opening parenthesis and all up to the one that closes it.
std::size_t parentheses_length(std::string_view text);
/// Digits with any points and commas between them, and an exponent.
std::size_t number_length(std::string_view text);
/// What has the shape of a coefficient's name: `a`, `log(a)`, `a[level]`, `a:b`.
std::size_t name_length(std::string_view text);

/// Whether a name can end before byte `offset` without cutting a word in two.
bool is_word_boundary(std::string_view text, std::size_t offset);

/// What stands between the quotes if all of `text` is quoted, else `text`.
std::string_view unquoted(std::string_view text);

/// A name less its quotes and optional spaces, so that ``log( `a b` )`` equals `log(a b)`.
std::string bare_spelling(std::string_view name);

}  // namespace carom::detail::constraints
