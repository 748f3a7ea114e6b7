// A flow applied to whole vectors, an entry at a time. A machine inherits these, and may overload them with
// faster ones for a flow that it knows.
#pragma once

#include "carom/detail/flow/flow.hpp"
#include "carom/detail/target/tables.hpp"

namespace carom::detail {

template <class Real>
struct UrgentWall {
  Real urgency;
  int face;
};

template <class Real, class Array>
struct Flights {
  template <FlowPart Flow>
  CAROM_INLINE static void move(Flow /*flow*/, int count, decltype(Flow::flight(Real())) flight, Array places,
                                Array speeds) {
    CAROM_NO_UNROLL
    for (int i = 0; i < count; ++i) {
      const Motion<Real> end = flight.end({places[i], speeds[i]});
      places[i] = end.place;
      if constexpr (Flow::accelerates) speeds[i] = end.speed;
    }
  }

  /// Moves the forms, and adds the integrals of the first `integrated` and of their squares.
  template <FlowPart Flow>
  CAROM_INLINE static void fly(Flow /*flow*/, int count, int integrated, Real time, Array y, Array w,
                               Array sums, Array squares) {
    const auto flight = Flow::flight(time);
    for (int i = 0; i < count; ++i) {
      const Motion<Real> start{y[i], w[i]};
      const Motion<Real> end = flight.end(start);
      y[i] = end.place;
      if constexpr (Flow::accelerates) w[i] = end.speed;
      if (i >= integrated) continue;
      const Integrals<Real> integrals = flight.integrals(start);
      sums[i] += integrals.sum;
      squares[i] += integrals.square;
    }
  }

  /// The form that reaches one of its limits first.
  template <FlowPart Flow>
  CAROM_INLINE static UrgentWall<Real> most_urgent_wall(Flow /*flow*/, const FormTable<Real>& forms, Array y,
                                                        Array w) {
    int first = 0;
    Real greatest = 0;
    for (int i = forms.first_limited; i < forms.count; ++i) {
      const Real urgency = Flow::urgency(Motion<Real>{y[i], w[i]}, forms.lower[i], forms.upper[i]);
      first = urgency > greatest ? i : first;
      greatest = greater(greatest, urgency);
    }
    return {greatest, first};
  }

  template <FlowPart Flow>
  CAROM_INLINE static Hit<Real> first_wall(Flow flow, const FormTable<Real>& forms, Array y, Array w) {
    const UrgentWall<Real> wall = most_urgent_wall(flow, forms, y, w);
    return {Flow::time_to_wall(wall.urgency), wall.face};
  }
};

}  // namespace carom::detail
