// A chain's arithmetic at width 1, as a GPU thread does it.
#pragma once

#include "carom/detail/chain/chain.hpp"
#include "carom/detail/machine/flights.hpp"
#include "carom/detail/machine/results.hpp"
#include "carom/detail/target/tables.hpp"

namespace carom::detail {

/// A copy of z and v that stays in registers, since every loop over it is unrolled.
template <class Real, int Capacity>
class HeldLine {
 public:
  /// Holds nothing if the dimension is 0 or too large.
  CAROM_INLINE void hold(int dimension, Vector<Real> z, Vector<Real> v) {
    dimension_ = dimension <= Capacity ? dimension : 0;
    CAROM_UNROLL
    for (int i = 0; i < Capacity; ++i) {
      z_[i] = i < dimension_ ? z[i] : 0;
      v_[i] = i < dimension_ ? v[i] : 0;
    }
  }

  CAROM_INLINE bool empty() const { return dimension_ == 0; }

  /// By wide loads; z and v are zero past the dimension, which cancels whatever the record holds there.
  CAROM_INLINE Projection<Real> project(const Real* direction) const {
    struct alignas(16) Quad {
      Real values[4];
    };
    Projection<Real> along = {};
    CAROM_UNROLL
    for (int i = 0; i < Capacity; i += 4) {
      const Quad quad = i < dimension_ ? *reinterpret_cast<const Quad*>(direction + i) : Quad{};
      CAROM_UNROLL
      for (int k = 0; k < 4; ++k) {
        along.z += quad.values[k] * z_[i + k];
        along.v += quad.values[k] * v_[i + k];
      }
    }
    return along;
  }

 private:
  int dimension_ = 0;
  Real z_[Capacity];
  Real v_[Capacity];
};

/// Events work on vectors in memory, in loops that are not unrolled or not inlined: they have some ninety
/// such loops, and unrolled they take nvcc minutes. The search for candidates reads `line` if that is held.
template <class RealType>
struct ScalarMachine : Flights<RealType, Vector<RealType>> {
  using Real = RealType;
  using Array = Vector<Real>;
  static constexpr int row_block = 1;

  HeldLine<Real, 32> line;

  /// Takes the next `size` entries of the workspace, unpadded in use but padded in place.
  CAROM_INLINE static Array take(Workspace<Real>& space, int size) {
    const Array array(space.reals, size, space.stride);
    space.reals += static_cast<std::size_t>(padded(size)) * space.stride;
    return array;
  }

  CAROM_INLINE static Vector<Real> view(Array array, int /*size*/) { return array; }

  /// Calls visit(i) for each coordinate.
  template <class Visit>
  CAROM_INLINE static void each(int dimension, Visit visit) {
    CAROM_NO_UNROLL
    for (int i = 0; i < dimension; ++i) visit(i);
  }

  template <class A, class B>
  CAROM_OUT_OF_LINE static Real dot(int dimension, A a, B b) {
    Real sum = 0;
    for (int i = 0; i < dimension; ++i) sum += a[i] * b[i];
    return sum;
  }

  template <class X, class Y>
  CAROM_INLINE static void add_scaled(int dimension, Real factor, const X& x, Y& y) {
    each(dimension, [&](int i) { y[i] += factor * x[i]; });
  }

  CAROM_INLINE static void add_column(const Matrix<Real>& matrix, int j, Real factor, Array y) {
    const Real* column = matrix.column(j);
    add_scaled(matrix.rows, factor, column, y);
  }

  /// The matrix has a column for each coordinate.
  CAROM_OUT_OF_LINE static void multiply(Matrix<Real> matrix, Array x, Array product) {
    // Four rows share each load of x. Columns are padded, so the last four can be read too.
    for (int i = 0; i < matrix.rows; i += 4) {
      Real sums[4] = {};
      for (int j = 0; j < matrix.columns; ++j) {
        CAROM_UNROLL
        for (int k = 0; k < 4; ++k) sums[k] += matrix.column(j)[i + k] * x[j];
      }
      CAROM_UNROLL
      for (int k = 0; k < 4; ++k)
        if (i + k < matrix.rows) product[i + k] = sums[k];
    }
  }

  CAROM_INLINE static void diagonal_gradient(int dimension, const QuadraticTable<Real>& quadratic, Array z,
                                             Array gradient) {
    each(dimension, [&](int i) { gradient[i] = quadratic.slope[i] + quadratic.diagonal[i] * z[i]; });
  }

  CAROM_INLINE static LineMoments<Real> line_moments(int dimension, const QuadraticTable<Real>& quadratic,
                                                     Array z, Array v) {
    LineMoments<Real> sums = {};
    each(dimension, [&](int i) {
      sums.rise += (quadratic.slope[i] + quadratic.diagonal[i] * z[i]) * v[i];
      sums.bend += quadratic.diagonal[i] * v[i] * v[i];
      sums.zz += z[i] * z[i];
      sums.zv += z[i] * v[i];
      sums.vv += v[i] * v[i];
    });
    return sums;
  }

  CAROM_OUT_OF_LINE static Projection<Real> project(int dimension, const Real* direction, Array z, Array v) {
    Projection<Real> along = {};
    for (int i = 0; i < dimension; ++i) {
      along.z += direction[i] * z[i];
      along.v += direction[i] * v[i];
    }
    return along;
  }

  template <class X>
  CAROM_INLINE static void scale(int dimension, Real factor, const X& x, Array scaled) {
    each(dimension, [&](int i) { scaled[i] = factor * x[i]; });
  }

  /// Of `row_block` rows from `first` on.
  CAROM_INLINE static void project_rows(int dimension, const RowTable<Real>& rows, std::uint32_t first,
                                        Array z, Array v, Real* along_z, Real* along_v) {
    const Projection<Real> along = project(dimension, rows.direction(first), z, v);
    *along_z = along.z;
    *along_v = along.v;
  }

  CAROM_INLINE static void add_rows(int dimension, const RowTable<Real>& rows, std::uint32_t first,
                                    const Real* factors, Array sum) {
    add_scaled(dimension, *factors, rows.direction(first), sum);
  }

  CAROM_OUT_OF_LINE static Ticket<Real> event_ticket(ChainKey key, std::uint64_t index) {
    return make_ticket<Real>(key, Stream::events, index);
  }

  CAROM_INLINE static NormalPair<Real> normals(ChainKey key, std::uint64_t index) {
    return normal_pair(event_ticket(key, index));
  }

  CAROM_INLINE static Ticket<Real> candidate_ticket(ChainKey key, std::uint64_t index,
                                                    const RowTable<Real>& rows) {
    return make_ticket<Real>(key, Stream::candidates, index, rows.alias);
  }

  /// Before a segment's candidates, with bounds on |z| and |v| along it.
  CAROM_INLINE static void open_screen(int /*dimension*/, const RowTable<Real>& /*rows*/, Array /*z*/,
                                       Array /*v*/, Real /*radius*/, Real /*speed*/) {}

  /// Tests one cv2 candidate against the shape of its bound, which needs no transcendental function.
  CAROM_INLINE void screen(int dimension, const RowTable<Real>& rows, Array z, Array v, ChainKey key,
                           ChainState<Real>& state) const {
    Sieve<Real>& sieve = state.sieve;
    const Ticket<Real> ticket = candidate_ticket(key, state.candidate_ticket, rows);
    if (sieve.last + ticket.gap >= sieve.end) {
      state.stage = Stage::arrived;
      return;
    }
    ++state.candidate_ticket;
    sieve.last += ticket.gap;
    const Real* direction = rows.direction(ticket.pick);
    const Projection<Real> along =
        line.empty() ? project(dimension, direction, z, v) : line.project(direction);
    const Real reach = along.z + greater(sieve.last, Real(0)) / sieve.level * along.v;
    const Real shape = reach * reach * greater(std::abs(along.v), sieve.floor);
    if (ticket.uniform * sieve.ceiling >= shape) return;
    sieve.uniform = ticket.uniform;
    sieve.shape = shape;
    sieve.row = ticket.pick;
    state.stage = Stage::proposed;
  }
};

}  // namespace carom::detail
