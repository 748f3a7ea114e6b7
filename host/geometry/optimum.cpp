// The proof's own simplex method, so that a face on which a form is at its best is flat and not thin.
#include "geometry/optimum.hpp"

#include <algorithm>
#include <cmath>

#include "geometry/interior.hpp"
#include "geometry/proof.hpp"

namespace carom::detail {

std::optional<double> extreme_value(std::vector<Row> rows, std::size_t variables, const Terms& form,
                                    bool greatest) {
  if (!plain_conflict(rows).empty()) return {};
  Row line{form, -HUGE_VAL, HUGE_VAL};
  std::erase_if(line.terms, [](const auto& term) { return term.coefficient == 0; });
  if (line.terms.empty()) return 0;
  std::ranges::sort(line.terms, {}, &Constraint::Term::parameter);
  for (auto& term : line.terms) term.coefficient *= greatest ? 1 : -1;
  // With one more variable, fixed at 0, even a lone term has a line of its own.
  line.terms.push_back({variables, 1});
  rows.push_back({{{variables, 1}}, 0, 0});
  rows.push_back(std::move(line));
  Tableau tableau(rows, variables + 1);
  const auto value = raise_last_line(tableau, rows, std::vector<double>(variables + 1, 0));
  return value && !greatest ? 0 - *value : value;
}

}  // namespace carom::detail
