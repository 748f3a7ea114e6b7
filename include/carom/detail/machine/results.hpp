// What the two machines return from their fused operations.
#pragma once

namespace carom::detail {

/// Of the line z + t v under the energy slope.z + z' H z / 2, whose derivative along it is rise + bend t.
template <class Real>
struct LineMoments {
  Real rise;
  Real bend;
  Real zz;
  Real zv;
  Real vv;
};

/// A row's direction times z and times v.
template <class Real>
struct Projection {
  Real z;
  Real v;
};

}  // namespace carom::detail
