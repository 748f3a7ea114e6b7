#include "prepare/contested.hpp"

#include <fmt/core.h>

#include "support/messages.hpp"

namespace carom::detail {

std::vector<std::string> contested_constraints(const std::vector<Constraint>& constraints,
                                               const Frame& frame) {
  const Expansion total = frame.total();
  const auto lower = cholesky(total.hessian);
  if (!lower || constraints.empty()) return {};
  const Walls walls(constraints, frame);
  const MatrixXd inverse_root = invert_lower(*lower);
  const MatrixXd normals = product(walls.normals, inverse_root.transpose());
  const VectorXd estimates = -product(normals, product(inverse_root, total.slope));
  std::vector<std::string> warnings;
  for (Index row = 0; row < walls.count() && warnings.size() < 10; ++row) {
    const double excess = std::max(walls.lower[row] - estimates[row], estimates[row] - walls.upper[row]) /
                          normals.row(row).norm();
    const std::string quoted = in_quotes(constraints[row].text);
    if (!(excess > 3) || (!warnings.empty() && warnings.back().find(quoted) != std::string::npos)) continue;
    warnings.push_back(
        fmt::format("the data fight the constraint {}: without constraints, the estimate lies about {:.0f} "
                    "standard errors outside it. Check its sign and units, and the model",
                    quoted, excess));
  }
  return warnings;
}

}  // namespace carom::detail
