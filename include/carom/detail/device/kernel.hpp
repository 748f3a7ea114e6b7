// The GPU's launcher: each thread advances one chain at a time, for a bounded number of steps. It needs nvcc.
#pragma once

#include <cstring>
#include <memory>
#include <type_traits>

#include "carom/detail/chain/event_loop.hpp"
#include "carom/detail/device/launch.hpp"
#include "carom/detail/machine/scalar_machine.hpp"

// nvcc refuses grid constants before Volta, and CUDA 12 builds for an older GPU unless it is told otherwise.
#if defined(__CUDA_ARCH__) && __CUDA_ARCH__ < 700
#define CAROM_GRID_CONSTANT
#else
#define CAROM_GRID_CONSTANT __grid_constant__
#endif

namespace carom::detail {

inline constexpr int largest_block_size = 256;

/// Where a thread's first entry lies, if each thread has `count` and those of a warp alternate.
CAROM_INLINE std::size_t interleaved_start(std::uint32_t thread, std::size_t count) {
  return std::size_t{thread} / warp_lanes * warp_lanes * count + thread % warp_lanes;
}

/// With its workspace, all that a thread keeps between launches: its chain's scalars and place in the slab.
template <class Real>
class ParkedThread {
 public:
  static constexpr int state_words = sizeof(ChainState<Real>) / sizeof(std::uint32_t);
  static constexpr int word_count = state_words + 1;

  CAROM_INLINE ParkedThread(std::uint32_t* states, std::uint32_t thread)
      : words_(states + interleaved_start(thread, word_count), word_count, warp_lanes) {}

  CAROM_INLINE void write(const ChainState<Real>& state, std::uint32_t place) const {
    std::uint32_t words[state_words];
    memcpy(words, &state, sizeof words);
    CAROM_UNROLL
    for (int i = 0; i < state_words; ++i) words_[i] = words[i];
    words_[state_words] = place;
  }

  CAROM_INLINE void read(ChainState<Real>& state, std::uint32_t& place) const {
    std::uint32_t words[state_words];
    CAROM_UNROLL
    for (int i = 0; i < state_words; ++i) words[i] = words_[i];
    memcpy(&state, words, sizeof words);
    place = words_[state_words];
  }

 private:
  Vector<std::uint32_t> words_;
};

/// Chains need unequal work for a round, so a thread whose chain is done takes the slab's next one. The
/// parameters are grid constants, which the process can refer to without a copy in each thread.
template <class Recipe, class Model>
__global__ void __launch_bounds__(largest_block_size, 1)
    advance_chains(const CAROM_GRID_CONSTANT Model model, const CAROM_GRID_CONSTANT Launch launch) {
  using Real = typename Model::Real;
  const std::uint32_t thread = blockIdx.x * blockDim.x + threadIdx.x;
  if (thread >= launch.threads) return;

  const auto process = Recipe::template make<ScalarMachine<Real>>(model);
  typename decltype(process)::Particle particle;
  particle.shape = model.shape;
  process.attach(particle,
                 {static_cast<Real*>(launch.reals) + interleaved_start(thread, launch.workspace.reals),
                  warp_lanes, launch.doubles + thread * launch.workspace.doubles});
  EventLoop loop(process, particle, launch.round, launch.batch);

  std::uint32_t place = 0;
  const auto employed = [&] { return place < launch.batch.chains; };
  const auto find_chain = [&] {
    particle.key = {launch.round.seed, launch.batch.first_chain + place};
    particle.record = launch.batch.records + lesser(place, launch.batch.chains) * model.shape.record_size();
  };
  particle.state = {};
  particle.state.stage = Stage::finished;
  if (launch.resumes) ParkedThread<Real>(launch.states, thread).read(particle.state, place);
  find_chain();

  const auto waits = [&] { return employed() && !loop.searching(); };
  const auto next_turn = [&] {
    return choose_turn(__popc(__ballot_sync(~0U, loop.searching())), __popc(__ballot_sync(~0U, waits())));
  };
  Turn turn = next_turn();
  for (std::uint32_t steps = launch.steps; steps > 0 && turn != Turn::rest;) {
    if (turn == Turn::events) {
      if (waits() && loop.finished()) {
        place = atomicAdd(&launch.counters->chains_taken, 1U);
        find_chain();
        if (employed()) loop.begin();
      }
      if (waits()) loop.handle_event();
      turn = next_turn();
      --steps;
      continue;
    }
    // Taken afresh for each run of search steps, which frees their registers for the events between.
    if constexpr (requires { model.rows.gradient; })
      particle.machine.line.hold(model.rows.gradient == Gradient::cv2 ? model.shape.dimension : 0, particle.z,
                                 particle.v);
    do {
      if (loop.searching()) loop.search();
      turn = next_turn();
    } while (--steps > 0 && turn == Turn::search);
  }

  ParkedThread<Real>(launch.states, thread).write(particle.state, place);
  if (employed()) atomicAdd(&launch.counters->unfinished, 1U);
}

/// The caller lists the model's tables, if it has any, in the order of each_pointer.
template <class Model, RecipeFor<ScalarMachine<typename Model::Real>, Model> Recipe>
std::shared_ptr<DeviceKernel> make_device_kernel(Recipe /*recipe*/, const Model& model) {
  static_assert(std::is_trivially_copyable_v<Model>,
                "a target and a domain are copied to the GPU byte by byte, so they cannot own memory; give "
                "them pointers from cudaMallocManaged, or compile this file without nvcc");
  using Real = typename Model::Real;
  auto kernel = std::make_shared<DeviceKernel>();
  kernel->workspace = Recipe::template make<ScalarMachine<Real>>(model).workspace_size(model.shape);
  kernel->real_bytes = sizeof(Real);
  kernel->state_bytes = ParkedThread<Real>::word_count * sizeof(std::uint32_t);
  kernel->launch = [model](std::span<const void* const> tables, const Launch& launch,
                           const cudaLaunchConfig_t& config) {
    Model on_device = model;
    auto relocate = [next = tables.begin()]<class T>(const T*& table) mutable {
      if (table) table = static_cast<const T*>(*next++);
    };
    on_device.each_pointer(relocate);
    return cudaLaunchKernelEx(&config, advance_chains<Recipe, Model>, on_device, launch);
  };
  return kernel;
}

}  // namespace carom::detail
