// The tables of a billiard: a polytope in coordinates z that make it round, and a few normal measurements.
#pragma once

#include "carom/detail/target/tables.hpp"

namespace carom::detail {

/// The energy slope y + curvature y^2 / 2 of a form y.
template <class Real>
struct MeasuredForm {
  Real slope = 0;
  Real curvature = 0;
};

/// A chain tracks the forms y = M z, whose rows have unit length: three for each measurement, then the walls.
/// A measurement's are y itself, and y less the upper and the lower end of its slice, which are limited by 0.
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
  const MeasuredForm<Real>* measurements = nullptr;
  int measurement_count = 0;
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
    visit(measurements);
  }
};

}  // namespace carom::detail
