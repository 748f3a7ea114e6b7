// What a flow must say: how a chain moves between events, meets a wall and is integrated. A flow is linear
// and treats all directions alike, so it is written for one number: a coordinate, or any linear form of them.
#pragma once

#include <concepts>

#include "carom/portable.hpp"

namespace carom::detail {

/// A linear form of the position, and the same form of the velocity.
template <class Real>
struct Motion {
  Real place;
  Real speed;
};

/// Over a flight, of a form and of its square.
template <class Real>
struct Integrals {
  Real sum;
  Real square;
};

/// Keeps 0 / 0 out of the search for the next wall. It is far too small to move a chain.
template <class Real>
inline constexpr Real least_slack = sizeof(Real) == sizeof(float) ? Real(1e-30) : Real(1e-290);

template <class F, class Real>
concept FlowIn = requires(Real number, Motion<Real> start) {
  // A flight of some length works out once what all its forms share.
  { F::flight(number).end(start) } -> std::same_as<Motion<Real>>;
  { F::flight(number).integrals(start) } -> std::same_as<Integrals<Real>>;
  { F::flight(number).product_integral(start, start) } -> std::same_as<Real>;
  // The sooner a form leaves its lower and upper limit, the greater its urgency; 0 if it never does. A form
  // that rounding has left outside counts as on the limit.
  { F::urgency(start, number, number) } -> std::same_as<Real>;
  { F::time_to_wall(number) } -> std::same_as<Real>;
};

/// A flow `accelerates` if a speed may change in flight.
template <class F>
concept FlowPart = FlowIn<F, float> && FlowIn<F, double> && requires {
  { F::accelerates } -> std::same_as<const bool&>;
};

}  // namespace carom::detail
