// An interior point for problems too large for a dense matrix.
#include <fmt/core.h>

#include <algorithm>

#include "carom/error.hpp"
#include "geometry/contradiction.hpp"
#include "geometry/interior.hpp"
#include "geometry/order.hpp"
#include "geometry/recession.hpp"
#include "geometry/region.hpp"
#include "options/mention.hpp"
#include "support/messages.hpp"

namespace carom::detail {
namespace {

[[noreturn]] void refuse_equality(const Problem& problem, std::vector<std::size_t> sources) {
  std::ranges::sort(sources);
  std::vector<std::string> texts;
  for (const std::size_t source : sources)
    if (texts.empty() || texts.back() != problem.constraints[source].text)
      texts.push_back(problem.constraints[source].text);
  throw InputError(
      fmt::format("Local BPS cannot keep an equality, and there is one in {}. Use {}, or rewrite the problem "
                  "in fewer variables.",
                  listed(texts), option("sampler", "bps")));
}

void require_no_equality(const Problem& problem, std::span<const Row> rows) {
  std::vector<std::size_t> sources;
  for (const Row& row : rows)
    if (row.is_equality() && !row.terms.empty())
      sources.insert(sources.end(), {row.lower_source, row.upper_source});
  if (!sources.empty()) refuse_equality(problem, std::move(sources));
}

std::vector<double> interior_of(const Problem& problem, std::span<const Row> rows) {
  const std::size_t variables = problem.names.size();
  if (const auto conflict = plain_conflict(rows); !conflict.empty()) refuse_empty_set(problem, conflict);
  require_no_equality(problem, rows);
  OrderVerdict verdict = solve_order(rows, variables);
  if (!verdict.point.empty()) return std::move(verdict.point);
  if (!verdict.conflict.empty()) refuse_empty_set(problem, verdict.conflict);
  if (!verdict.pinning.empty()) refuse_equality(problem, std::move(verdict.pinning));

  std::vector<Row> proven(rows.begin(), rows.end());
  Interior interior = require_interior(problem, proven);
  require_no_equality(problem, proven);
  return std::move(interior.point);
}

}  // namespace

Eigen::VectorXd find_sparse_interior(const Problem& problem) {
  check_constraints(problem);
  const std::vector<Row> rows = merged_rows(problem.constraints);
  const std::vector<double> point = interior_of(problem, rows);
  if (std::holds_alternative<Uniform>(problem.model)) require_bounded(problem, rows);
  return Eigen::Map<const Eigen::VectorXd>(point.data(), std::ssize(point));
}

}  // namespace carom::detail
