#include "prepare/posterior_region.hpp"

#include "support/watch.hpp"

namespace carom::detail {

Region posterior_region(const Problem& problem, const Energy& energy, int threads, bool checked) {
  begin_step("examining the constraints");
  const NormalRoot& root = energy.normal_root();
  const bool singular = !root.dependent.empty();
  if (singular && std::get<Gaussian>(problem.model).form == Gaussian::Form::covariance) {
    Problem within{problem.names, Uniform(), problem.constraints};
    std::ranges::move(subspace_equalities(problem, root), std::back_inserter(within.constraints));
    return find_region(within);
  }
  Region region = find_region(problem);
  if (checked) return region;
  begin_step("checking that the posterior exists");
  if (singular) require_flat_directions_bounded(problem, root);
  require_posterior(problem, region, threads);
  return region;
}

}  // namespace carom::detail
