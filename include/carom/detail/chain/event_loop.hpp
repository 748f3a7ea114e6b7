// The event loop, the same for every sampler, target, domain and back end.
#pragma once

#include <concepts>

#include "carom/choices.hpp"
#include "carom/detail/chain/chain.hpp"

namespace carom::detail {

/// What a segment's end did to the velocity.
enum class Jump { none, bounce, reflection, refreshment };

/// The dynamics of a chain. A process holds constants only; what changes is in its `Particle`.
template <class P>
concept Process = requires(const P process, typename P::Particle& particle, const Round& round) {
  process.load(particle, round);
  process.store(particle);
  process.plan(particle);     // May shorten the segment, and sets the stage.
  process.search(particle);   // One step among the segment's candidates.
  process.confirm(particle);  // The exact test of a proposal.
  { process.arrival(particle) } -> std::same_as<double>;
  process.fly(particle);
  { process.jump(particle) } -> std::same_as<Jump>;
  { process.refreshment_wait(particle, round) } -> std::same_as<double>;
  process.read_variables(particle, 0.0, particle.record);  // At a time since the segment began.
  process.variable_velocity(particle, 0);
};

/// Makes a process, on whichever processor runs it, from a model that is trivially copyable.
template <class R, class Machine, class Model>
concept RecipeFor = requires(const Model& model) {
  { R::template make<Machine>(model) } -> Process;
};

/// Advances one chain through one round, a step at a time, so that a launcher can schedule and pause it.
template <Process P>
class EventLoop {
 public:
  using Particle = typename P::Particle;
  using Real = typename P::Real;

  CAROM_INLINE EventLoop(const P& process, Particle& particle, const Round& round, const Batch& batch)
      : process_(process), particle_(particle), state_(particle.state), round_(round), batch_(batch) {}

  CAROM_INLINE void begin() {
    double* record = particle_.record;
    if (round_.clear_totals) clear_totals();
    state_ = {};
    state_.event_ticket = static_cast<std::uint64_t>(record[Field::event_ticket]);
    state_.candidate_ticket = static_cast<std::uint64_t>(record[Field::candidate_ticket]);
    process_.load(particle_, round_);
    schedule_refreshment();
    if (logs_events()) batch_.events[0] = 0;
    if (round_.clear_totals) log(EventKind::start);
    // An empty first segment leaves the planning to handle_event, so that a kernel holds it once.
    state_.ending = Ending::horizon;
    state_.stage = Stage::arrived;
  }

  CAROM_INLINE bool searching() const { return state_.stage == Stage::searching; }
  CAROM_INLINE bool finished() const { return state_.stage == Stage::finished; }

  /// The cheap, common step.
  CAROM_INLINE void search() { process_.search(particle_); }

  /// The costly, rare step, for a chain that is neither searching nor finished.
  CAROM_INLINE void handle_event() {
    if (state_.stage == Stage::proposed) process_.confirm(particle_);
    if (state_.stage == Stage::arrived) end_segment();
    if (finished()) end();
  }

 private:
  CAROM_INLINE void end_segment() {
    const bool last = state_.ending == Ending::round;
    const double arrival = last ? round_.length : process_.arrival(particle_);
    if (last || state_.next_sample <= arrival) take_samples(last ? never<double>() : arrival);
    process_.fly(particle_);
    state_.time = arrival;
    if (last) {
      state_.stage = Stage::finished;
      return;
    }
    const Jump jump = process_.jump(particle_);
    if (state_.ending == Ending::refreshment) schedule_refreshment();
    count(jump);
    if (!finished()) plan();
  }

  CAROM_INLINE void plan() {
    const bool refreshes = state_.next_refreshment < round_.length;
    state_.ending = refreshes ? Ending::refreshment : Ending::round;
    state_.end = refreshes ? state_.next_refreshment : round_.length;
    process_.plan(particle_);
  }

  CAROM_INLINE void count(Jump jump) {
    if (jump == Jump::none) return;
    state_.bounces += jump == Jump::bounce;
    state_.reflections += jump == Jump::reflection;
    state_.refreshments += jump == Jump::refreshment;
    log(jump == Jump::bounce       ? EventKind::bounce
        : jump == Jump::reflection ? EventKind::reflection
                                   : EventKind::refreshment);
  }

  CAROM_INLINE void schedule_refreshment() {
    state_.next_refreshment = state_.time + process_.refreshment_wait(particle_, round_);
  }

  /// Reads the grids' times off the segment without cutting it, so that asking for draws changes no path.
  CAROM_INLINE void take_samples(double until) {
    const int variables = particle_.shape.variables;
    const std::size_t place = particle_.key.chain - batch_.first_chain;
    state_.next_sample = never<double>();
    CAROM_UNROLL
    for (int g = 0; g < grid_count; ++g) {
      const Grid& grid = round_.grids[g];
      if (particle_.key.chain >= grid.chains) continue;
      for (std::uint32_t& taken = state_.samples_taken[g]; taken < grid.count; ++taken) {
        const double time = grid.first + taken * grid.spacing;
        if (time > until) {
          state_.next_sample = lesser(state_.next_sample, time);
          break;
        }
        double* sample = batch_.samples[g] + (place * grid.count + taken) * variables;
        process_.read_variables(particle_, time - state_.time, sample);
      }
    }
  }

  CAROM_INLINE bool logs_events() const { return round_.event_capacity > 0 && particle_.key.chain == 0; }

  CAROM_INLINE void log(EventKind kind) {
    if (!logs_events() || batch_.events[0] >= round_.event_capacity) return;
    const int variables = particle_.shape.variables;
    double* event =
        batch_.events + 1 + static_cast<std::size_t>(batch_.events[0]++) * particle_.shape.event_size();
    event[0] = state_.time;
    event[1] = static_cast<double>(kind);
    process_.read_variables(particle_, 0.0, event + 2);
    CAROM_NO_UNROLL
    for (int i = 0; i < variables; ++i) event[2 + variables + i] = process_.variable_velocity(particle_, i);
  }

  CAROM_INLINE void clear_totals() {
    for (int field = Field::candidates; field < Field::count; ++field) particle_.record[field] = 0;
    CAROM_NO_UNROLL
    for (std::size_t i = particle_.shape.sums(); i < particle_.shape.record_size(); ++i)
      particle_.record[i] = 0;
  }

  CAROM_INLINE void end() {
    process_.store(particle_);
    double* record = particle_.record;
    const auto candidate_ticket = static_cast<double>(state_.candidate_ticket);
    const double rows_tested = candidate_ticket - record[Field::candidate_ticket];
    record[Field::event_ticket] = static_cast<double>(state_.event_ticket);
    // The next candidate is known to come after the round's end, so its gap is no longer exponential.
    record[Field::candidate_ticket] = candidate_ticket + 1;
    record[Field::candidates] += rows_tested + state_.tests;
    record[Field::evaluations] += rows_tested + static_cast<double>(state_.evaluations);
    record[Field::bounces] += state_.bounces;
    record[Field::reflections] += state_.reflections;
    record[Field::refreshments] += state_.refreshments;
    if (record[Field::fault_ratio] != 0) record[Field::fault_time] = state_.time;
  }

  const P& process_;
  Particle& particle_;
  ChainState<Real>& state_;
  const Round& round_;
  const Batch& batch_;
};

}  // namespace carom::detail
