// The CPU's launcher: it takes chains in order, each to the end of the round.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "carom/detail/chain/event_loop.hpp"
#include "carom/detail/huge_pages.hpp"
#include "carom/detail/machine/simd_machine.hpp"
#include "carom/detail/program.hpp"

namespace carom::detail {

/// `count` zeros in `storage`, from an address that is a multiple of 64.
template <class T>
T* aligned_zeros(std::vector<T>& storage, std::size_t count) {
  storage.reserve(count + 64 / sizeof(T));
  prefer_huge_pages(storage.data(), count * sizeof(T));
  storage.assign(storage.capacity(), T{});
  void* start = storage.data();
  std::size_t bytes = storage.size() * sizeof(T);
  return static_cast<T*>(std::align(64, count * sizeof(T), start, bytes));
}

/// One chain at a time, with a workspace of its own.
template <class ProcessType>
class CpuLane {
 public:
  CpuLane(const ProcessType& process, Shape shape, const Round& round, const Batch& batch)
      : process_(process), batch_(batch), loop_(process, particle_, round, batch) {
    particle_.shape = shape;
    particle_.key.seed = round.seed;
    particle_.state.stage = Stage::finished;
  }

  void begin(std::uint32_t chain) {
    if (!space_.reals) {
      const WorkspaceSize size = process_.workspace_size(particle_.shape);
      space_ = {aligned_zeros(reals_, size.reals), aligned_zeros(doubles_, size.doubles)};
    }
    particle_.machine.forget_tickets();
    particle_.key.chain = chain;
    particle_.record = batch_.records + (chain - batch_.first_chain) * particle_.shape.record_size();
    process_.attach(particle_, space_);
    loop_.begin();
  }

  bool finished() const { return loop_.finished(); }
  const typename ProcessType::Particle& particle() const { return particle_; }

  /// One step only.
  void small_step() { loop_.searching() ? loop_.search() : handle_event(); }

  /// Ends on a search, so that a proposal's row is fetched while the other lane works.
  void step() {
    if constexpr (ReflectsInSearch<ProcessType>) {
      small_step();
    } else {
      handle_event();
      while (loop_.searching()) loop_.search();
    }
  }

 private:
  void handle_event() {
    loop_.handle_event();
    if (finished()) loop_.end();
  }

  const ProcessType& process_;
  const Batch& batch_;
  std::vector<typename ProcessType::Real> reals_;
  std::vector<double> doubles_;
  Workspace<typename ProcessType::Real> space_;
  typename ProcessType::Particle particle_;
  EventLoop<ProcessType> loop_;
};

/// The model is copied, but not the tables that it points to.
template <class Model, RecipeFor<SimdMachine<typename Model::Real>, Model> Recipe>
CpuKernel make_cpu_kernel(Recipe /*recipe*/, const Model& shared_model) {
  return [shared_model](const Round& shared_round, const Batch& shared_batch, std::uint32_t next,
                        std::uint32_t end, const Pacing& pacing) {
    // Every event reads these, and the originals lie beside memory that another thread writes.
    constexpr bool is_small = std::is_trivially_copyable_v<Model> && sizeof(Model) <= 1024;
    std::conditional_t<is_small, const Model, const Model&> model = shared_model;
    const Round round = shared_round;
    const Batch batch = shared_batch;
    const auto process = Recipe::template make<SimdMachine<typename Model::Real>>(model);
    // An event is one long chain of dependent instructions, so a processor gains from taking two chains in
    // turns, as long as both stay in its cache.
    using Lane = CpuLane<std::remove_const_t<decltype(process)>>;
    Lane lanes[2] = {{process, model.shape, round, batch}, {process, model.shape, round, batch}};
    const std::span<Lane> used(lanes, model.shape.dimension <= 1024 ? 2 : 1);
    for (std::uint32_t steps_left = 0;; --steps_left) {
      if (steps_left == 0 && pacing.cancelled()) return false;
      if (steps_left == 0) steps_left = pacing.steps;
      for (Lane& lane : used) {
        if (!lane.finished()) {
          lane.step();
        } else if (next < end) {
          lane.begin(next++);
        } else if (lanes[0].finished() && lanes[1].finished()) {
          return true;
        }
      }
    }
  };
}

}  // namespace carom::detail
