// The tables of a billiard: a polytope in coordinates z that make it round, and a few normal measurements.
#pragma once

#include "carom/detail/target/tables.hpp"

namespace carom::detail {

/// The energy slope y + curvature y^2 / 2 of a form y.
template <class Real>
struct FormEnergy {
  Real slope = 0;
  Real curvature = 0;
};

/// A chain tracks the forms y = M z of the walls and the measurements. M's rows have unit length.
template <class RealType>
struct BilliardModel {
  using Real = RealType;
  Shape shape;
  Matrix<Real> forms;
  const Real* lower = nullptr;  ///< Infinite in the padding.
  const Real* upper = nullptr;
  Matrix<Real> gram;      ///< M M'.
  Matrix<Real> recovery;  ///< Gives z from y.
  Matrix<Real> readout;   ///< Gives the variables that are parallel to no tracked form, from y.
  /// For each variable, its place among the tracked forms, their padding and the readout, and its sign.
  const SparseTerm<Real>* sources = nullptr;
  const FormEnergy<Real>* energies = nullptr;  ///< One for each form, unless the law is uniform.
  int face_bits = 0;  ///< The lowest bits, enough for the place of any form or its padding.
  Real longest_beat = 2;
  std::uint32_t beats_between_anchors = 16;

  template <class Visit>
  void each_pointer(Visit& visit) {
    visit(forms.values);
    visit(lower);
    visit(upper);
    visit(gram.values);
    visit(recovery.values);
    visit(readout.values);
    visit(sources);
    visit(energies);
  }
};

}  // namespace carom::detail
