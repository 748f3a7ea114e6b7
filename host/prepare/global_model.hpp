// The tables of BPS and Zig-Zag, for a frame.
#pragma once

#include "prepare/energy.hpp"
#include "prepare/prepared.hpp"

namespace carom::detail {

struct ModelChoices {
  Dynamics dynamics;
  Gradient gradient = Gradient::automatic;
  int float_bits = 32;
  bool covariance = false;
  bool surrogate = false;  ///< Leave out the rows, and so sample the quadratic expansion.
  int threads = 0;
};

/// Whether rounding z to single precision would move some row's predictor by nearly what its bound allows.
inline bool is_too_steep_for_float(const Energy& energy) {
  return !energy.is_quadratic() && energy.largest_leverage() > 100;
}

/// Fills in the model, and of the info its shape, centre, scale, gradient and costs.
Prepared make_global_model(const Energy& energy, const std::vector<Constraint>& walls, const Frame& frame,
                           const ModelChoices& choices);

/// Sets the info's shape, centre and scale, and returns the scale.
VectorXd describe_frame(const Frame& frame, bool has_sigma, bool covariance, ModelInfo& info);

/// Gives sigma its centre and scale, after the other variables'.
NoiseTable add_sigma(const Regression& data, const Frame& frame, ModelInfo& info);

template <class Real>
QuadraticTable<Real> make_quadratic(const VectorXd& slope, const MatrixXd& hessian, TableStore& store);

/// `variables` may exceed the frame's by one, for sigma. `scale` has the lengths of the basis's rows.
/// `only_mirrors` says that nothing but BPS's mirror turns the chain between refreshments.
template <class Real>
FormTable<Real> make_form_table(const std::vector<Constraint>& constraints, const Frame& frame,
                                const VectorXd& scale, int variables, bool only_mirrors, TableStore& store);

}  // namespace carom::detail
