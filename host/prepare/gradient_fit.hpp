// A quadratic whose slopes follow an energy's gradients at some points.
#pragma once

#include "prepare/frame.hpp"

namespace carom::detail {

/// Points and gradients are columns, with neighbours from different chains. The Hessian changes only as far
/// as they give evidence, and need not stay positive.
void fit_to_gradients(Expansion& quadratic, const MatrixXd& points, const MatrixXd& gradients);

/// The energy of the normal law that has their mean and, but for a pull towards the identity, their
/// covariance.
void fit_to_moments(Expansion& quadratic, const MatrixXd& points);

}  // namespace carom::detail
