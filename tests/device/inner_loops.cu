// What float kernels do for each candidate, flight, wall and bounce. A test reads its PTX for doubles.
#include "carom/detail/device/kernel.hpp"
#include "carom/detail/process/recipes.hpp"

namespace carom::detail {

template <class Recipe, class Model>
__global__ void inner_loops(Model model, Workspace<float> space, ChainState<float, FloatPair>* states) {
  const auto process = Recipe::template make<MachineFor<Model>>(model);
  typename decltype(process)::Particle p;
  p.shape = {model.shape.dimension, model.shape.variables, false};
  p.record = space.doubles;
  p.key = {1, threadIdx.x};
  process.attach(p, space);
  p.state = states[threadIdx.x];
  process.search_together(p, p.state.stage == Stage::searching);
  if constexpr (!requires { model.plan; } && !ReflectsInSearch<decltype(process)>) {
    process.confirm(p);
    process.fly(p);
    p.state.time = process.arrival(p);
    p.state.ending = Ending::wall;
    process.jump(p);
    p.state.ending = Ending::whole_bounce;
    process.jump(p);
    process.plan(p);
  }
  states[threadIdx.x] = p.state;
}

using States = ChainState<float, FloatPair>*;
template __global__ void inner_loops<GlobalRecipe<Bps>>(GlobalModel<float>, Workspace<float>, States);
template __global__ void inner_loops<GlobalRecipe<ZigZag>>(GlobalModel<float>, Workspace<float>, States);
template __global__ void inner_loops<HarmonicRecipe>(GlobalModel<float>, Workspace<float>, States);
template __global__ void inner_loops<LocalRecipe>(LocalModel<float>, Workspace<float>, States);
template __global__ void inner_loops<BilliardRecipe>(BilliardModel<float>, Workspace<float>, States);
template __global__ void inner_loops<LegRecipe>(LegModel<float>, Workspace<float>, States);

}  // namespace carom::detail
