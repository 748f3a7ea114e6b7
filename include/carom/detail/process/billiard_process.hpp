// Straight flight in a polytope whose walls give the velocity a new normal part. A reflection is one pass
// over the walls, and all else waits for the next beat, whose time does not depend on the path.
#pragma once

#include "carom/detail/chain/event_loop.hpp"
#include "carom/detail/target/billiard_model.hpp"

namespace carom::detail {

template <class Machine>
struct BilliardProcess {
  using Real = typename Machine::Real;
  using Plain = typename Machine::Plain;
  using Wide = typename Machine::Wide;
  using Array = typename Machine::Array;

  /// `state.anchor_time` is when the beat began, and `state.segments` counts beats since the last anchor.
  struct Particle : Chain<Machine> {
    Array y;
    Array w;
    Array kicks;   ///< For each wall, what its kicks have added to the trapezoid rule, in Gram columns.
    Array seen;    ///< Some values of the forms.
    Array others;  ///< Their readout. It follows `seen`, and is read as its continuation.
    Array z;       ///< A position or a velocity, briefly.
    Array sums;
    Array squares;
    Array lower;  ///< The limits within this beat's slices, if the forms have energies.
    Array upper;
  };

  /// A step of the search is a reflection. It leaves to the event loop those that someone must see.
  static constexpr bool reflects_in_search = true;

  const BilliardModel<Real>& model;

  WorkspaceSize workspace_size(Shape shape) const {
    return {static_cast<std::size_t>(4 * padded(count()) + padded(model.readout.rows) +
                                     padded(shape.dimension) + 2 * padded(shape.variables) +
                                     2 * padded(sliced()))};
  }

  CAROM_INLINE void attach(Particle& p, Workspace<Real> space) const {
    p.y = Machine::take(space, count());
    p.w = Machine::take(space, count());
    p.kicks = Machine::take(space, count());
    p.seen = Machine::take(space, count());
    p.others = Machine::take(space, model.readout.rows);
    p.z = Machine::take(space, p.shape.dimension);
    p.sums = Machine::take(space, p.shape.variables);
    p.squares = Machine::take(space, p.shape.variables);
    p.lower = Machine::take(space, sliced());
    p.upper = Machine::take(space, sliced());
  }

  CAROM_INLINE static Plain refreshment_wait(Particle& p, const Round& round) {
    return p.wait(static_cast<Plain>(round.refresh_rate));
  }

  CAROM_INLINE void load(Particle& p, const Round& round) const {
    const auto track = [&](std::size_t place, Array forms) {
      Machine::each(p.shape.dimension, [&](int i) { p.z[i] = static_cast<Real>(p.record[place + i]); });
      p.machine.multiply(model.forms, p.z, forms);
    };
    track(p.shape.position(), p.y);
    round.draw_velocity ? draw_velocity(p) : track(p.shape.velocity(), p.w);
    Machine::each(count(), [&](int i) { p.kicks[i] = 0; });
    Machine::each(p.shape.variables, [&](int i) { p.sums[i] = p.squares[i] = 0; });
    Machine::each(padded(sliced()), [&](int i) {
      p.lower[i] = model.lower[i];
      p.upper[i] = model.upper[i];
    });
  }

  CAROM_INLINE void store(Particle& p) const {
    add_point(p, (p.state.time - p.state.anchor_time) / 2);
    flush(p);
    const auto recover = [&](Array forms, std::size_t place) {
      p.machine.multiply(model.recovery, forms, p.z);
      Machine::each(p.shape.dimension, [&](int i) { p.record[place + i] = p.z[i]; });
    };
    recover(p.y, p.shape.position());
    recover(p.w, p.shape.velocity());
  }

  /// Beats divide the time to the next refreshment evenly.
  CAROM_INLINE void plan(Particle& p) const {
    auto& state = p.state;
    const bool begins_beat = state.owed != Owed::nothing;
    const Plain last_beat = state.time - state.anchor_time;
    if (begins_beat) state.anchor_time = state.time;
    const Plain span = state.end - state.anchor_time;
    if (span > model.longest_beat) {
      state.end = state.anchor_time + span / std::ceil(span / model.longest_beat);
      state.ending = Ending::horizon;
    }
    state.stage = Stage::searching;
    if (!begins_beat) return;
    add_point(p, (last_beat + (state.end - state.time)) / 2);
    draw_slices(p);
    if (state.owed == Owed::velocity || model.energies) pass(p, 0);
    state.owed = Owed::nothing;
  }

  CAROM_INLINE void search_together(Particle& p, bool wanted) const {
    if (!wanted) return;
    auto& state = p.state;
    state.length = time_to_face(p);  // Not straight after the pass, so that a CPU need not wait for that.
    const Wide hit = state.time + state.length;
    if (hit < state.end && hit < state.next_sample) {
      state.time = hit;
      reflect(p);
      ++state.reflections;
      return;
    }
    state.stage = Stage::arrived;
    if (hit < state.end) state.ending = Ending::wall;
  }

  CAROM_INLINE static void confirm(Particle& /*p*/) {}

  CAROM_INLINE static Wide arrival(const Particle& p) {
    return p.state.ending == Ending::wall ? p.state.time + p.state.length : p.state.end;
  }

  /// A flight to a wall is part of the reflection's pass.
  CAROM_INLINE void fly(Particle& p) const {
    if (p.state.ending != Ending::wall) pass(p, static_cast<Real>(p.state.end - p.state.time));
  }

  CAROM_INLINE Jump jump(Particle& p) const {
    if (p.state.ending == Ending::wall) {
      reflect(p);
      return Jump::reflection;
    }
    p.state.owed = Owed::forms;
    const bool anchors = ++p.state.segments >= model.beats_between_anchors;
    if (anchors) anchor(p);
    if (!anchors && p.state.ending != Ending::refreshment) return Jump::none;
    draw_velocity(p);
    p.state.owed = Owed::velocity;
    return Jump::refreshment;
  }

  CAROM_INLINE static void settle_together(Particle& /*p*/, bool /*jumped*/) {}

  CAROM_INLINE void read_variables(const Particle& p, Plain ahead, double* values) const {
    p.machine.scale(count(), 1, p.y, p.seen);
    p.machine.add_scaled(count(), static_cast<Real>(ahead), p.w, p.seen);
    read_out(p);
    Machine::each(p.shape.variables, [&](int i) { values[i] = variable(p, i); });
  }

  CAROM_INLINE double variable_velocity(const Particle& p, int i) const {
    if (i == 0) {  // They are asked for in order.
      p.machine.scale(count(), 1, p.w, p.seen);
      read_out(p);
    }
    return variable(p, i);
  }

 private:
  CAROM_INLINE int count() const { return model.forms.rows; }
  CAROM_INLINE int sliced() const { return model.energies ? count() : 0; }

  CAROM_INLINE void read_out(const Particle& p) const { p.machine.multiply(model.readout, p.seen, p.others); }

  CAROM_INLINE Real variable(const Particle& p, int i) const {
    const SparseTerm<Real> source = model.sources[i];
    return source.value * p.seen[static_cast<int>(source.index)];
  }

  /// Flies, kicks the velocity along a face's normal, and finds the next face.
  CAROM_INLINE void pass(Particle& p, Real time, int face = 0, Real kick = 0) const {
    p.state.face = model.energies
                       ? p.machine.rebound(model, time, face, kick, p.y, p.w, p.lower, p.upper)
                       : p.machine.rebound(model, time, face, kick, p.y, p.w, model.lower, model.upper);
  }

  /// A form that rounding has left outside is hit all but at once. Time must pass, or a chain could stay for
  /// ever between two limits that rounding has crossed.
  CAROM_INLINE Real time_to_face(const Particle& p) const {
    constexpr Real shortest = sizeof(Real) == sizeof(float) ? Real(0x1p-24) : Real(0x1p-34);
    const int face = p.state.face;
    const Real place = p.y[face], speed = p.w[face];
    const Real lower = model.energies ? p.lower[face] : model.lower[face];
    const Real upper = model.energies ? p.upper[face] : model.upper[face];
    return greater(shortest, greater((upper - place) / speed, (lower - place) / speed));
  }

  /// Speeds into a wall follow Rayleigh's law, whatever the velocity along it, and so may the speed out.
  CAROM_INLINE void reflect(Particle& p) const {
    auto& state = p.state;
    const Real inward = std::sqrt(2 * p.ticket().gap);
    const Real speed = p.w[state.face];
    const Real kick = -(speed + std::copysign(inward, speed));
    p.kicks[state.face] -=
        kick * static_cast<Real>((state.time - state.anchor_time) * (state.end - state.time) / 2);
    pass(p, state.length, state.face, kick);
  }

  CAROM_INLINE void draw_velocity(Particle& p) const {
    fill_normals(p.machine, p.key, p.state.event_ticket, p.shape.dimension, p.z);
    p.state.event_ticket += (p.shape.dimension + 1) / 2;
    p.machine.multiply(model.forms, p.z, p.w);
  }

  /// Until the next beat, a form's energy is a pair of walls, where it has risen by an exponential variate.
  CAROM_INLINE void draw_slices(Particle& p) const {
    Machine::each(sliced(), [&](int i) {
      const FormEnergy<Real> energy = model.energies[i];
      const Real place = lesser(greater(p.y[i], model.lower[i]), model.upper[i]);
      const Real rise = energy.slope + energy.curvature * place;
      const Real allowed = 2 * p.ticket().gap;
      const Real pace = std::abs(rise) + std::sqrt(rise * rise + energy.curvature * allowed);
      const Real uphill = pace > 0 ? allowed / pace : never<Real>();
      const Real downhill = pace > 0 && energy.curvature > 0 ? pace / energy.curvature : never<Real>();
      p.lower[i] = greater(model.lower[i], place - (rise > 0 ? downhill : uphill));
      p.upper[i] = lesser(model.upper[i], place + (rise > 0 ? uphill : downhill));
    });
  }

  /// A point of the trapezoid rule. With the kicks, that is exact for the variables; for their squares and
  /// products it has the right mean.
  CAROM_INLINE void add_point(Particle& p, Plain weight) const {
    p.machine.scale(count(), 1, p.y, p.seen);
    read_out(p);
    Machine::each(p.shape.variables, [&](int i) {
      const Real value = variable(p, i), weighted = static_cast<Real>(weight) * value;
      p.sums[i] += weighted;
      p.squares[i] += weighted * value;
    });
    if (!p.shape.covariance) return;
    double* product = p.record + p.shape.products();
    Machine::each(p.shape.variables, [&](int i) {
      const Plain weighted = weight * variable(p, i);
      Machine::each(i, [&](int j) { *product++ += weighted * variable(p, j); });
    });
  }

  CAROM_INLINE void flush(Particle& p) const {
    p.machine.multiply(model.gram, p.kicks, p.seen);
    read_out(p);
    Machine::each(count(), [&](int i) { p.kicks[i] = 0; });
    Machine::each(p.shape.variables, [&](int i) {
      p.record[p.shape.sums() + i] += p.sums[i] + variable(p, i);
      p.record[p.shape.squares() + i] += p.squares[i];
      p.sums[i] = p.squares[i] = 0;
    });
  }

  /// Against the drift of rounding.
  CAROM_INLINE void anchor(Particle& p) const {
    flush(p);
    p.machine.multiply(model.recovery, p.y, p.z);
    p.machine.multiply(model.forms, p.z, p.y);
    p.state.segments = 0;
  }
};

}  // namespace carom::detail
