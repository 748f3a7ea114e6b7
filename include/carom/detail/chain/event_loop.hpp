// The event loop, the same for every sampler, target, domain and back end.
#pragma once

#include <concepts>

#include "carom/choices.hpp"
#include "carom/detail/chain/chain.hpp"

namespace carom::detail {

/// What a segment's end did to the velocity.
enum class Jump { none, bounce, reflection, refreshment };

/// The dynamics of a chain. A process holds constants only; what changes is in its `Particle`. All lanes of a
/// warp call a function that ends in `together`, so that those with nothing to do can help the others.
template <class P>
concept Process = requires(const P process, typename P::Particle& particle, const Round& round) {
  process.load(particle, round);
  process.store(particle);
  process.plan(particle);                   // May shorten the segment, and sets the stage.
  process.search_together(particle, true);  // One step among the segment's candidates.
  process.confirm(particle);                // The exact test of a proposal.
  { process.arrival(particle) } -> std::same_as<typename P::Particle::Wide>;
  process.fly(particle);
  { process.jump(particle) } -> std::same_as<Jump>;
  process.settle_together(particle, true);  // Whatever the jump, if there was one, has left undone.
  { process.refreshment_wait(particle, round) } -> std::same_as<typename P::Particle::Plain>;
  process.read_variables(particle, 0, particle.record);  // At a time since the segment began.
  process.variable_velocity(particle, 0);
};

/// Its search also flies and reflects, as far as the next sample.
template <class P>
concept ReflectsInSearch = P::reflects_in_search;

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
  using Wide = typename Particle::Wide;

  CAROM_INLINE EventLoop(const P& process, Particle& particle, const Round& round, const Batch& batch)
      : process_(process),
        particle_(particle),
        state_(particle.state),
        round_(round),
        batch_(batch),
        length_(round.length) {}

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

  // All lanes of a warp take these two steps together, and those with nothing to do say so.

  /// The cheap, common step.
  CAROM_INLINE void search(bool searches = true) { process_.search_together(particle_, searches); }

  /// The costly, rare step, for a chain that is neither searching nor finished.
  CAROM_INLINE void handle_event(bool has_event = true) {
    if (has_event && state_.stage == Stage::proposed) process_.confirm(particle_);
    if (has_event && state_.stage == Stage::arrived) fly();
    const bool jumps = has_event && state_.stage == Stage::arrived;
    const Jump jump = jumps ? process_.jump(particle_) : Jump::none;
    process_.settle_together(particle_, jumps);
    if (!jumps) return;
    if (state_.ending == Ending::refreshment) schedule_refreshment();
    count(jump);
    if (!finished()) plan();
  }

  /// Puts a finished chain into its record.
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
    if (record[Field::fault_ratio] != 0) record[Field::fault_time] = static_cast<double>(state_.time);
  }

 private:
  CAROM_INLINE void fly() {
    const bool last = state_.ending == Ending::round;
    const Wide arrival = last ? length_ : process_.arrival(particle_);
    if (last || !(arrival < state_.next_sample))
      take_samples(last ? never<double>() : static_cast<double>(arrival));
    process_.fly(particle_);
    state_.time = arrival;
    if (last) state_.stage = Stage::finished;
  }

  CAROM_INLINE void plan() {
    const bool refreshes = state_.next_refreshment < length_;
    state_.ending = refreshes ? Ending::refreshment : Ending::round;
    state_.end = refreshes ? state_.next_refreshment : length_;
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
    const std::uint32_t chain = particle_.key.chain;
    state_.next_sample = Wide(never<Real>());
    CAROM_UNROLL
    for (int g = 0; g < grid_count; ++g) {
      const Grid& grid = round_.grids[g];
      if (grid.chains_between(chain, chain + 1) == 0) continue;
      const std::size_t place = grid.chains_between(batch_.first_chain, chain);
      for (std::uint32_t& taken = state_.samples_taken[g]; taken < grid.count; ++taken) {
        const double time = grid.first + taken * grid.spacing;
        if (time > until) {
          state_.next_sample = lesser(state_.next_sample, Wide(time));
          break;
        }
        double* sample = batch_.samples[g] + (place * grid.count + taken) * variables;
        process_.read_variables(particle_, Wide(time) - state_.time, sample);
      }
    }
    // Such a process then hands over every reflection.
    if constexpr (ReflectsInSearch<P>)
      if (logs_events() && batch_.events[0] < round_.event_capacity) state_.next_sample = Wide(Real(0));
  }

  CAROM_INLINE bool logs_events() const { return round_.event_capacity > 0 && particle_.key.chain == 0; }

  CAROM_INLINE void log(EventKind kind) {
    if (!logs_events() || batch_.events[0] >= round_.event_capacity) return;
    const int variables = particle_.shape.variables;
    double* event =
        batch_.events + 1 + static_cast<std::size_t>(batch_.events[0]++) * particle_.shape.event_size();
    event[0] = static_cast<double>(state_.time);
    event[1] = static_cast<double>(kind);
    process_.read_variables(particle_, 0, event + 2);
    CAROM_NO_UNROLL
    for (int i = 0; i < variables; ++i) event[2 + variables + i] = process_.variable_velocity(particle_, i);
  }

  CAROM_INLINE void clear_totals() {
    for (int field = Field::candidates; field < Field::count; ++field) particle_.record[field] = 0;
    CAROM_NO_UNROLL
    for (std::size_t i = particle_.shape.sums(); i < particle_.shape.record_size(); ++i)
      particle_.record[i] = 0;
  }

  const P& process_;
  Particle& particle_;
  ChainState<Real, Wide>& state_;
  const Round& round_;
  const Batch& batch_;
  const Wide length_;
};

}  // namespace carom::detail
