// The proof's own simplex method, so that a face on which a form is at its best is flat and not thin.
#include "geometry/optimum.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "carom/error.hpp"
#include "carom/read.hpp"
#include "geometry/interior.hpp"
#include "geometry/proof.hpp"
#include "options/mention.hpp"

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

namespace carom {

double require_fraction_of_optimum(Problem& problem, double fraction) {
  using namespace detail;
  if (!(fraction >= 0 && fraction <= 1))
    throw InputError(fmt::format("{} must lie between 0 and 1, as 0.9 does", option("fraction_of_optimum")));
  if (!problem.network || problem.network->objective.empty())
    throw InputError(
        fmt::format("{} needs a linear objective, and the model has none. Bound a reaction with {} instead",
                    option("fraction_of_optimum"), option("bound")));
  const Network& network = *problem.network;
  std::string name;
  for (const auto& [j, coefficient] : network.objective) {
    const std::string factor = std::abs(coefficient) == 1 ? "" : fmt::format("{}*", std::abs(coefficient));
    name += (coefficient < 0 ? name.empty() ? "-" : " - "
             : name.empty()  ? ""
                             : " + ") +
            factor + problem.names.at(j);
  }
  check_constraints(problem);
  std::vector<Row> rows = merged_rows(problem.constraints);
  const auto best = extreme_value(rows, problem.names.size(), network.objective, network.maximises);
  if (!best) require_interior(problem, rows);  // Which says what is wrong.
  if (!best || std::isinf(*best))
    throw InputError(fmt::format("{} finds no best value of {}. Give the uptake reactions finite bounds",
                                 option("fraction_of_optimum"), name));

  // For a loss, or a cost that is minimised, the same share is given up.
  const double limit = (*best > 0) == network.maximises ? fraction * *best : (2 - fraction) * *best;
  Constraint kept{network.objective};
  (network.maximises ? kept.lower : kept.upper) = limit;
  kept.text = fmt::format("{} {} {:.6g}", name, network.maximises ? ">=" : "<=", limit);
  problem.notes.push_back(fmt::format("The optimum is {:.6g}, so {}", *best, kept.text));
  if (*best == 0)
    problem.warnings.push_back(
        fmt::format("the best value of {} is 0; check the medium and the knock-outs", name));
  problem.constraints.push_back(std::move(kept));
  return *best;
}

}  // namespace carom
