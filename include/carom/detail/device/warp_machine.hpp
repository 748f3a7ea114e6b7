// A chain's arithmetic as a GPU thread does it, with the help of its warp where few lanes have much to do.
#pragma once

#include <type_traits>

#include "carom/detail/chain/chain.hpp"
#include "carom/detail/chain/float_pair.hpp"
#include "carom/detail/device/warp_screen.hpp"
#include "carom/detail/flow/straight.hpp"
#include "carom/detail/machine/flights.hpp"
#include "carom/detail/target/billiard_model.hpp"

namespace carom::detail {

/// Events work on vectors in memory, in loops that are not unrolled: they have some ninety such loops, and
/// unrolled they take nvcc minutes.
template <class RealType, int Run>
struct WarpMachine : Flights<RealType, Strand<RealType, Run>> {
  using Real = RealType;
  using Plain = Real;
  using Wide = std::conditional_t<sizeof(Real) == sizeof(float), FloatPair, double>;
  using Array = Strand<Real, Run>;
  static constexpr int run = Run;
  static constexpr int row_block = 1;

  HeldLine<Real> line;

  CAROM_INLINE static Array take(Workspace<Real>& space, int size) {
    const Array array{space.reals, space.taken};
    space.taken += padded(size);
    return array;
  }

  CAROM_INLINE static Vector<Real> view(Strand<Real, 1> array, int size) {
    return {array.address(0), size, warp_lanes};
  }

  /// Calls visit(i) for each coordinate.
  template <class Visit>
  CAROM_INLINE static void each(int dimension, Visit visit) {
    CAROM_NO_UNROLL
    for (int i = 0; i < dimension; ++i) visit(i);
  }

  template <class A>
  CAROM_OUT_OF_LINE static Real dot(int dimension, A a, Array b) {
    Real sum = 0;
    sweep_entries(0, dimension, [&](int /*i*/, Real one, Real other) { sum += one * other; }, a, b);
    return sum;
  }

  template <class X>
  CAROM_INLINE static void add_scaled(int dimension, Real factor, X x, Array y) {
    map_entries(dimension, y, [=](Real more, Real sum) { return sum + factor * more; }, x, y);
  }

  template <class X>
  CAROM_INLINE static void scale(int dimension, Real factor, X x, Array scaled) {
    map_entries(dimension, scaled, [=](Real entry) { return factor * entry; }, x);
  }

  CAROM_INLINE static void add_column(const Matrix<Real>& matrix, int j, Real factor, Array y) {
    add_scaled(matrix.rows, factor, matrix.column(j), y);
  }

  /// The matrix has a column for each coordinate.
  CAROM_OUT_OF_LINE static void multiply(Matrix<Real> matrix, Array x, Array product) {
    CAROM_NO_UNROLL
    for (int i = 0; i < matrix.rows; i += 4) multiply_quad(matrix, i, x, product);
  }

  CAROM_INLINE static bool any_together(bool wanted) { return lanes_with(wanted) != 0; }

  CAROM_INLINE static void scale_together(bool wanted, int dimension, Real factor, Array x, Array scaled) {
    if (dimension <= warp_lanes) {  // Too little to share.
      if (wanted) scale(dimension, factor, x, scaled);
      return;
    }
    lend_lanes(wanted, (dimension + 3) / 4, [&](int owner, int part) {
      const Real owners_factor = value_in(owner, factor);
      const auto quad = [&](Array array) {
        return Array{array.base, array.start + 4 * part}.of_neighbour(owner - own_lane());
      };
      if (4 * part < dimension) scale(4, owners_factor, quad(x), quad(scaled));
    });
  }

  CAROM_INLINE static void multiply_together(bool wanted, const Matrix<Real>& matrix, Array x,
                                             Array product) {
    lend_lanes(wanted, (matrix.rows + 3) / 4, [&](int owner, int part) {
      const int away = owner - own_lane();
      if (4 * part < matrix.rows)
        multiply_quad(matrix, 4 * part, x.of_neighbour(away), product.of_neighbour(away));
    });
  }

  /// As fill_normals.
  CAROM_INLINE static void fill_normals_together(bool wanted, ChainKey key, std::uint64_t index, int count,
                                                 Array values) {
    lend_lanes(wanted, (count + 1) / 2, [&](int owner, int part) {
      const ChainKey owners_key{key.seed, value_in(owner, key.chain)};
      const std::uint64_t ticket = value_in(owner, index) + part;
      if (2 * part >= count) return;
      const NormalPair<Real> pair = normal_pair(make_ticket<Real>(owners_key, Stream::events, ticket));
      const Array owners_values = values.of_neighbour(owner - own_lane());
      owners_values[2 * part] = pair.first;
      if (2 * part + 1 < count) owners_values[2 * part + 1] = pair.second;
    });
  }

  CAROM_INLINE static void diagonal_gradient(int dimension, const QuadraticTable<Real>& quadratic, Array z,
                                             Array gradient) {
    map_entries(
        dimension, gradient, [](Real slope, Real diagonal, Real place) { return slope + diagonal * place; },
        quadratic.slope, quadratic.diagonal, z);
  }

  CAROM_INLINE static LineMoments<Real> line_moments(int dimension, const QuadraticTable<Real>& quadratic,
                                                     Array z, Array v) {
    LineMoments<Real> sums = {};
    const auto add = [&](int /*i*/, Real slope, Real diagonal, Real place, Real speed) {
      sums.rise += (slope + diagonal * place) * speed;
      sums.bend += diagonal * speed * speed;
      sums.zz += place * place;
      sums.zv += place * speed;
      sums.vv += speed * speed;
    };
    sweep_entries(0, dimension, add, quadratic.slope, quadratic.diagonal, z, v);
    return sums;
  }

  using Flights<Real, Array>::first_wall;

  CAROM_INLINE static Hit<Real> first_wall(StraightFlow /*flow*/, const FormTable<Real>& forms, Array y,
                                           Array w) {
    SoonestWall soonest;
    const auto compare = [&](int i, Real place, Real speed, Real lower, Real upper) {
      soonest.compare(i, {place, speed}, lower, upper);
    };
    sweep_entries(forms.first_limited, forms.count, compare, y, w, forms.lower, forms.upper);
    return {soonest.slack / soonest.pace, soonest.face};
  }

  /// Flies for `time`, adds `kick` times the face's Gram column to the speeds, and returns the next face.
  template <class Limits>
  CAROM_INLINE static int rebound(const BilliardModel<Real>& model, Real time, int face, Real kick, Array y,
                                  Array w, Limits lowers, Limits uppers) {
    SoonestWall soonest;
    const auto step = [&](int i, Quad<Real> place, Quad<Real> speed, Quad<Real> column, Quad<Real> lower,
                          Quad<Real> upper) {
      CAROM_UNROLL
      for (int k = 0; k < 4; ++k) {
        place.at[k] += time * speed.at[k];
        speed.at[k] += kick * column.at[k];
        soonest.compare(i + k, {place.at[k], speed.at[k]}, lower.at[k], upper.at[k]);
      }
      put_quad(y, i, place);
      put_quad(w, i, speed);
    };
    sweep(0, model.forms.rows, step, y, w, model.gram.column(face), lowers, uppers);
    return soonest.face;
  }

  CAROM_INLINE static Projection<Real> project(int dimension, const Real* direction, Array z, Array v) {
    return project_in_memory(dimension, direction, z, v);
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

  CAROM_INLINE void screen_together(bool wanted, int dimension, const RowTable<Real>& rows, Array z, Array v,
                                    ChainKey key, ChainState<Real, Wide>& state) {
    screen_in_crews(wanted, line, dimension, rows, z, v, key, state);
  }

 private:
  /// Urgencies are compared as fractions, since a division is a dozen instructions.
  struct SoonestWall {
    Real pace = 0;
    Real slack = 1;
    int face = 0;

    CAROM_INLINE void compare(int i, Motion<Real> form, Real lower, Real upper) {
      const Real its_slack = StraightFlow::slack(form, lower, upper);
      const bool is_sooner = std::abs(form.speed) * slack > pace * its_slack;
      pace = is_sooner ? std::abs(form.speed) : pace;
      slack = is_sooner ? its_slack : slack;
      face = is_sooner ? i : face;
    }
  };

  /// Four rows of a product, from row `first` on. The order of the sums is the same whichever lane does it.
  CAROM_INLINE static void multiply_quad(const Matrix<Real>& matrix, int first, Array x, Array product) {
    Quad<Real> sums = {};
    const auto add = [&](Quad<Real> column, Real factor) {
      CAROM_UNROLL
      for (int k = 0; k < 4; ++k) sums.at[k] += column.at[k] * factor;
    };
    const Real* entries = matrix.values + first;
    const int stride = padded(matrix.rows);
    int j = 0;
    CAROM_NO_UNROLL
    for (; j + 4 <= matrix.columns; j += 4) {
      const Quad<Real> factors = quad_of(x, j);
      Quad<Real> columns[4];
      CAROM_UNROLL
      for (int k = 0; k < 4; ++k, entries += stride) columns[k] = quad_of(entries, 0);
      CAROM_UNROLL
      for (int k = 0; k < 4; ++k) add(columns[k], factors.at[k]);
    }
    CAROM_NO_UNROLL
    for (; j < matrix.columns; ++j, entries += stride) add(quad_of(entries, 0), x[j]);
    put_quad(product, first, sums);
  }
};

}  // namespace carom::detail
