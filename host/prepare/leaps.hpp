// Set-up for a linear regression whose sigma has several modes or a wide range: which mode the frame is for,
// and the leaps by which chains reach the rest.
#pragma once

#include <memory>
#include <string>

#include "engine/table_store.hpp"
#include "geometry/region.hpp"
#include "prepare/energy.hpp"
#include "prepare/sigma_profile.hpp"

namespace carom::detail {

/// Whether a linear regression's sigma has one mode and a narrow range, by a test that is quick but may miss
/// it.
bool is_surely_simple(const Energy& energy, const Frame& frame);

/// As find_centre, at the heaviest mode. Where that takes a search, it leaves `energy` holding its sigma.
Frame find_heaviest_centre(Energy& energy, const Region& region, bool has_variance);

class LeapPlan {
 public:
  /// For any energy; only some linear regressions want leaps. The plan refers to `frame`.
  LeapPlan(const Energy& energy, const Frame& frame, const std::vector<Constraint>& walls, bool has_variance);

  /// Whether draws of sigma given the coefficients, and the reverse, would mix badly.
  bool wanted() const { return profile_ != nullptr; }
  /// Whether enough of them would be accepted, from a table that is not too large.
  bool feasible() const;
  /// Whether chains that cannot leap miss a part of the posterior.
  bool needed() const;

  /// Where the modes lie, by sigma and the coefficient that they most disagree about.
  std::string describe_modes(const std::vector<std::string>& names) const;
  bool has_several_modes() const { return modes_.size() > 1; }

  /// For each refreshment, over the whole posterior.
  double mean_attempts() const;
  /// If leaps are not feasible, the table still fits the speed to sigma.
  LeapTable make_table(TableStore& store);
  /// Moves some starts to each lighter mode, so that superchains disagree if they do not cross.
  void spread_starts(MatrixXd& starts, const Walls& walls) const;

 private:
  double least_inside() const;

  const Frame& frame_;
  std::unique_ptr<SigmaProfile> profile_;
  std::vector<SigmaProfile::Mode> modes_;
};

}  // namespace carom::detail
