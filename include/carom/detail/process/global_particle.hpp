// The vectors of a chain whose every event changes the whole velocity.
#pragma once

#include "carom/detail/chain/chain.hpp"

namespace carom::detail {

template <class Machine>
struct GlobalParticle : Chain<Machine> {
  using Real = typename Machine::Real;
  using Array = typename Machine::Array;

  Array z;
  Array v;
  Array y;        ///< The tracked linear forms of z, the variables first.
  Array w;        ///< The same forms of v.
  Array sums;     ///< Integrals of y since they were last added to the record, which is in double.
  Array squares;  ///< Likewise of y^2.
  Array g;        ///< A gradient, a normal or a new velocity.
  Array spare[2];

  static WorkspaceSize workspace_size(Shape shape, int forms) {
    return {static_cast<std::size_t>(5 * padded(shape.dimension) + 2 * padded(forms) +
                                     2 * padded(shape.variables))};
  }

  /// y follows z and w follows v, so that one pass can move all four.
  CAROM_INLINE void attach(Workspace<Real> space, int forms) {
    z = Machine::take(space, dimension());
    y = Machine::take(space, forms);
    v = Machine::take(space, dimension());
    w = Machine::take(space, forms);
    sums = Machine::take(space, this->shape.variables);
    squares = Machine::take(space, this->shape.variables);
    g = Machine::take(space, dimension());
    for (Array& array : spare) array = Machine::take(space, dimension());
  }

  CAROM_INLINE int dimension() const { return this->shape.dimension; }

  template <class Visit>
  CAROM_INLINE void each(Visit visit) const {
    Machine::each(dimension(), visit);
  }

  template <class A, class B>
  CAROM_INLINE Real dot(const A& a, const B& b) const {
    return this->machine.dot(dimension(), a, b);
  }

  template <class X, class Y>
  CAROM_INLINE void add_scaled(Real factor, const X& x, Y& sum) const {
    this->machine.add_scaled(dimension(), factor, x, sum);
  }
};

}  // namespace carom::detail
