// The functions that make a column a factor, as formulas, constraints and options spell them.
#include "input/formula/factor_calls.hpp"

#include <algorithm>

#include "input/delimited.hpp"

namespace carom::detail {

bool makes_factor(std::string_view function) {
  constexpr std::string_view makers[] = {"factor", "as.factor", "ordered", "as.ordered", "C", "relevel"};
  return std::ranges::find(makers, function) != std::end(makers);
}

std::string_view factor_column(std::string_view term) {
  std::string_view rest = term;
  for (std::size_t open = 0;
       (open = rest.find('(')) != rest.npos && makes_factor(trim(rest.substr(0, open)));)
    rest = trim(rest.substr(open + 1));
  if (rest.size() == term.size()) return term;
  if (rest.starts_with('`')) return rest.substr(1, rest.find('`', 1) - 1);
  return trim(rest.substr(0, rest.find_first_of(",)")));
}

}  // namespace carom::detail
