// The binary operators of a formula, and how tightly each binds.
#pragma once

#include <string_view>

namespace carom::detail::operators {

/// The codes of those that are written with several characters. Each other is its own.
inline constexpr char at_most = 'l', at_least = 'g', equal = '=', unequal = 'n', within = '%';

/// From the loosest to the tightest. Those before `sums` stand only in a function's brackets.
enum Rank {
  alternatives,
  conjunctions,
  denials,
  comparisons,
  sums,
  products,
  nestings,
  interactions,
  powers
};

struct Operator {
  std::string_view spelled;
  char code = 0;
  Rank rank = powers;
};

// A spelling stands before any that is its prefix.
inline constexpr Operator all[] = {{"||", '|', alternatives},
                                   {"|", '|', alternatives},
                                   {"&&", '&', conjunctions},
                                   {"&", '&', conjunctions},
                                   {"<=", at_most, comparisons},
                                   {">=", at_least, comparisons},
                                   {"==", equal, comparisons},
                                   {"!=", unequal, comparisons},
                                   {"<", '<', comparisons},
                                   {">", '>', comparisons},
                                   {"+", '+', sums},
                                   {"-", '-', sums},
                                   {"**", '^', powers},
                                   {"^", '^', powers},
                                   {"*", '*', products},
                                   {"/", '/', products},
                                   {"%in%", within, nestings},
                                   {":", ':', interactions}};

}  // namespace carom::detail::operators
