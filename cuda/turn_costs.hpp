// What each turn of a warp takes from a launch's steps, if all its lanes take the dearest branch.
#pragma once

#include "carom/detail/device/launch.hpp"
#include "carom/detail/target/billiard_model.hpp"

namespace carom::detail {

template <class Real>
TurnCosts turn_costs(const GlobalModel<Real>& model);
template <class Real>
TurnCosts turn_costs(const LocalModel<Real>& model);
template <class Real>
TurnCosts turn_costs(const LegModel<Real>& model);
template <class Real>
TurnCosts turn_costs(const BilliardModel<Real>& model);

}  // namespace carom::detail
