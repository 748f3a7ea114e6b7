// A chain's arithmetic on the CPU: the operations of WarpMachine, through the library's SIMD routines.
#pragma once

#include "carom/detail/chain/chain.hpp"
#include "carom/detail/flow/harmonic.hpp"
#include "carom/detail/flow/straight.hpp"
#include "carom/detail/machine/flights.hpp"
#include "carom/detail/machine/results.hpp"
#include "carom/detail/target/billiard_model.hpp"

namespace carom::detail {

/// Consecutive tickets of one stream, made together. The slack at the end lets a vector start at any ticket.
template <class Real>
struct TicketBlock {
  static constexpr int size = 128;
  alignas(64) Real gap[size];
  alignas(64) Real arrival[size + vector_padding];  ///< Running sums of the gaps; only with a row table.
  alignas(64) Real uniform[size + vector_padding];
  alignas(64) std::uint32_t pick[size + vector_padding];
  alignas(64) Real normals[2][size];  ///< Only without one.
  std::uint64_t first;
};

/// A segment's z and v in 16 bits, to be multiplied with the rows' sketches. A product times `unit` is within
/// `error` of the row's true projection.
template <class Real>
struct Probe {
  static constexpr int capacity = 4096;
  struct Rounded {
    alignas(64) std::int16_t values[capacity];
    Real unit;
    Real error;
  };
  Rounded z;
  Rounded v;

  // The screen runs ahead through the segment's candidates in one block of tickets, and keeps those that
  // pass.
  std::uint64_t screened_block;  ///< Its first ticket.
  Real shift;                    ///< From the block's running sums to the segment's hazard.
  int stop;                      ///< The first place in the block that is past the segment.
  int passed;
  int proposed;
  Real places[TicketBlock<Real>::size + vector_padding];
  Real shapes[TicketBlock<Real>::size + vector_padding];  ///< By place.
};

/// One instruction set's routines. Arrays are aligned, and padded with zeros to `vector_padding` entries.
template <class Real>
struct SimdRoutines {
  Real (*dot)(int size, const Real* a, const Real* b);
  void (*add_scaled)(int size, Real factor, const Real* x, Real* y);
  void (*multiply)(const Matrix<Real>& matrix, const Real* x, Real* product);
  void (*diagonal_gradient)(int size, const QuadraticTable<Real>& quadratic, const Real* z, Real* gradient);
  LineMoments<Real> (*line_moments)(int size, const QuadraticTable<Real>& quadratic, const Real* z,
                                    const Real* v);
  void (*fly)(int count, int integrated, Real time, Real* y, const Real* w, Real* sums, Real* squares);
  /// The face is apart from the time, which is ready sooner.
  Real (*first_wall)(const FormTable<Real>& forms, const Real* y, const Real* w, int& face);
  Projection<Real> (*project)(int size, const Real* direction, const Real* z, const Real* v);
  void (*scale)(int size, Real factor, const Real* direction, Real* scaled);
  void (*project_rows)(int size, const RowTable<Real>& rows, std::uint32_t first, const Real* z,
                       const Real* v, Real* along_z, Real* along_v);
  void (*add_rows)(int size, const RowTable<Real>& rows, std::uint32_t first, const Real* factors, Real* sum);
  /// Fills the block from `block.first` on. `rows` may be null.
  void (*make_tickets)(ChainKey key, Stream stream, const RowTable<Real>* rows, TicketBlock<Real>& block);
  void (*make_probe)(int size, const SketchTable& sketches, const Real* z, const Real* v, Real radius,
                     Real speed, Probe<Real>& probe);
  /// Goes on until a proposal, the segment's end or the block's end.
  void (*screen)(int size, const RowTable<Real>& rows, Probe<Real>& probe, const TicketBlock<Real>& block,
                 ChainState<Real>& state);
  void (*circle)(int count, int integrated, const HarmonicFlight<Real>& flight, Real* y, Real* w, Real* sums,
                 Real* squares);
  Real (*most_urgent_wall)(const FormTable<Real>& forms, const Real* y, const Real* w, int& face);
  int (*rebound)(const BilliardModel<Real>& model, Real time, int face, Real kick, Real* y, Real* w,
                 const Real* lower, const Real* upper);
};

/// Those of the best instruction set that this processor has.
template <class Real>
const SimdRoutines<Real>& simd_routines();
template <>
const SimdRoutines<float>& simd_routines();
template <>
const SimdRoutines<double>& simd_routines();

template <class RealType>
class SimdMachine : public Flights<RealType, RealType*> {
 public:
  using Real = RealType;
  using Plain = double;
  using Wide = double;
  using Array = Real*;
  static constexpr int row_block = vector_padding;

  /// Call it before each chain.
  void forget_tickets() { events_.first = candidates_.first = ~std::uint64_t{0} / 2; }

  static Array take(Workspace<Real>& space, int size) {
    Real* array = space.reals + space.taken;
    space.taken += padded(size);
    return array;
  }

  static Vector<Real> view(Array array, int size) { return {array, size}; }

  template <class Visit>
  static void each(int dimension, Visit visit) {
    for (int i = 0; i < dimension; ++i) visit(i);
  }

  Real dot(int dimension, const Real* a, const Real* b) const { return simd_.dot(dimension, a, b); }
  void add_scaled(int dimension, Real factor, const Real* x, Real* y) const {
    simd_.add_scaled(dimension, factor, x, y);
  }
  void add_column(const Matrix<Real>& matrix, int j, Real factor, Real* y) const {
    simd_.add_scaled(matrix.rows, factor, matrix.column(j), y);
  }
  void multiply(const Matrix<Real>& matrix, const Real* x, Real* product) const {
    simd_.multiply(matrix, x, product);
  }
  static bool any_together(bool wanted) { return wanted; }
  void scale_together(bool wanted, int dimension, Real factor, const Real* x, Real* scaled) const {
    if (wanted) scale(dimension, factor, x, scaled);
  }
  void multiply_together(bool wanted, const Matrix<Real>& matrix, const Real* x, Real* product) const {
    if (wanted) multiply(matrix, x, product);
  }
  void fill_normals_together(bool wanted, ChainKey key, std::uint64_t index, int count, Real* values) {
    if (wanted) fill_normals(*this, key, index, count, values);
  }
  void diagonal_gradient(int dimension, const QuadraticTable<Real>& quadratic, const Real* z,
                         Real* gradient) const {
    simd_.diagonal_gradient(dimension, quadratic, z, gradient);
  }
  LineMoments<Real> line_moments(int dimension, const QuadraticTable<Real>& quadratic, const Real* z,
                                 const Real* v) const {
    return simd_.line_moments(dimension, quadratic, z, v);
  }

  using Flights<Real, Array>::move;
  using Flights<Real, Array>::fly;
  using Flights<Real, Array>::first_wall;
  void move(StraightFlow /*flow*/, int count, StraightFlight<Real> flight, Real* places, Real* speeds) const {
    simd_.add_scaled(count, flight.time, speeds, places);
  }
  void fly(StraightFlow /*flow*/, int count, int integrated, Real time, Real* y, Real* w, Real* sums,
           Real* squares) const {
    simd_.fly(count, integrated, time, y, w, sums, squares);
  }
  Hit<Real> first_wall(StraightFlow /*flow*/, const FormTable<Real>& forms, Real* y, Real* w) const {
    int face = 0;
    const Real time = simd_.first_wall(forms, y, w, face);
    return {time, face};
  }

  void move(HarmonicFlow /*flow*/, int count, HarmonicFlight<Real> flight, Real* places, Real* speeds) const {
    simd_.circle(count, 0, flight, places, speeds, nullptr, nullptr);
  }
  void fly(HarmonicFlow /*flow*/, int count, int integrated, Real time, Real* y, Real* w, Real* sums,
           Real* squares) const {
    simd_.circle(count, integrated, HarmonicFlow::flight(time), y, w, sums, squares);
  }
  UrgentWall<Real> most_urgent_wall(HarmonicFlow /*flow*/, const FormTable<Real>& forms, Real* y,
                                    Real* w) const {
    int face = 0;
    const Real urgency = simd_.most_urgent_wall(forms, y, w, face);
    return {urgency, face};
  }
  Hit<Real> first_wall(HarmonicFlow flow, const FormTable<Real>& forms, Real* y, Real* w) const {
    const UrgentWall<Real> wall = most_urgent_wall(flow, forms, y, w);
    return {HarmonicFlow::time_to_wall(wall.urgency), wall.face};
  }

  int rebound(const BilliardModel<Real>& model, Real time, int face, Real kick, Real* y, Real* w,
              const Real* lower, const Real* upper) const {
    return simd_.rebound(model, time, face, kick, y, w, lower, upper);
  }

  Projection<Real> project(int dimension, const Real* direction, const Real* z, const Real* v) const {
    return simd_.project(dimension, direction, z, v);
  }
  void scale(int dimension, Real factor, const Real* direction, Real* scaled) const {
    simd_.scale(dimension, factor, direction, scaled);
  }
  void project_rows(int dimension, const RowTable<Real>& rows, std::uint32_t first, const Real* z,
                    const Real* v, Real* along_z, Real* along_v) const {
    simd_.project_rows(dimension, rows, first, z, v, along_z, along_v);
  }
  void add_rows(int dimension, const RowTable<Real>& rows, std::uint32_t first, const Real* factors,
                Real* sum) const {
    simd_.add_rows(dimension, rows, first, factors, sum);
  }

  Ticket<Real> event_ticket(ChainKey key, std::uint64_t index) {
    return ticket_in(events_, cover(events_, key, Stream::events, index, nullptr));
  }
  NormalPair<Real> normals(ChainKey key, std::uint64_t index) {
    const std::uint64_t place = cover(events_, key, Stream::events, index, nullptr);
    return {events_.normals[0][place], events_.normals[1][place]};
  }
  Ticket<Real> candidate_ticket(ChainKey key, std::uint64_t index, const RowTable<Real>& rows) {
    return ticket_in(candidates_, cover(candidates_, key, Stream::candidates, index, &rows));
  }

  void open_screen(int dimension, const RowTable<Real>& rows, const Real* z, const Real* v, Real radius,
                   Real speed) {
    simd_.make_probe(dimension, rows.sketches, z, v, radius, speed, probe_);
  }
  void screen_together(bool wanted, int dimension, const RowTable<Real>& rows, const Real* /*z*/,
                       const Real* /*v*/, ChainKey key, ChainState<Real>& state) {
    if (!wanted) return;
    cover(candidates_, key, Stream::candidates, state.candidate_ticket, &rows);
    simd_.screen(dimension, rows, probe_, candidates_, state);
  }

 private:
  /// Makes the block hold ticket `index`, and returns its place.
  std::uint64_t cover(TicketBlock<Real>& block, ChainKey key, Stream stream, std::uint64_t index,
                      const RowTable<Real>* rows) const {
    if (index - block.first >= TicketBlock<Real>::size) {
      block.first = index;
      simd_.make_tickets(key, stream, rows, block);
    }
    return index - block.first;
  }

  static Ticket<Real> ticket_in(const TicketBlock<Real>& block, std::uint64_t place) {
    return {block.gap[place], block.uniform[place], block.pick[place]};
  }

  const SimdRoutines<Real> simd_ = simd_routines<Real>();
  TicketBlock<Real> events_;
  TicketBlock<Real> candidates_;
  Probe<Real> probe_;
};

}  // namespace carom::detail
