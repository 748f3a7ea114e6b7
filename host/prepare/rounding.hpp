// Coordinates in which a polytope is round, without sampling: expectation propagation fits a normal law to
// it.
#pragma once

#include <optional>

#include "prepare/frame.hpp"
#include "prepare/linear_forms.hpp"

namespace carom::detail {

/// The frame has the fitted law's mean and covariance, and no expansions. None if the fit does not settle, or
/// settles on a law that is too narrow for doubles.
std::optional<Frame> round_polytope(const Region& region, const LinearForms& forms, int threads);

/// The forms' rows in a frame's coordinates, as columns.
MatrixXd forms_in(const Frame& frame, std::span<const Terms> forms);

/// Their values at its centre, from the region's interior point.
VectorXd forms_at(const Frame& frame, const Region& region, std::span<const Terms> forms);

}  // namespace carom::detail
