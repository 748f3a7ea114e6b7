// The way from a model's choices to its process, for every back end.
#pragma once

#include "carom/detail/process/billiard_process.hpp"
#include "carom/detail/process/bps.hpp"
#include "carom/detail/process/leg_process.hpp"
#include "carom/detail/process/local_process.hpp"
#include "carom/detail/process/polytope.hpp"
#include "carom/detail/process/zigzag.hpp"
#include "carom/detail/target/posterior.hpp"
#include "carom/detail/target/standard_normal.hpp"

namespace carom::detail {

template <class Real>
CAROM_INLINE ModelParts<Posterior<Real>, Polytope<Real>, Real> parts_of(const GlobalModel<Real>& model) {
  return {{model}, {model.forms}, model.caps};
}

/// For any model that has parts_of(model).
template <class Sampler>
struct GlobalRecipe {
  template <class Machine, class Model>
  CAROM_INLINE static auto make(const Model& model) {
    const auto parts = parts_of(model);
    return GlobalProcess<Machine, Sampler, decltype(parts.target), decltype(parts.domain)>{
        Sampler::from(model.dynamics), parts.target, parts.domain, {model.dynamics.boundary}, parts.caps};
  }
};

struct HarmonicRecipe {
  template <class Machine, class Real>
  CAROM_INLINE static GlobalProcess<Machine, Bps, StandardNormal, Polytope<Real>> make(
      const GlobalModel<Real>& model) {
    return {{Velocity::gaussian}, {}, {model.forms}, {}, model.caps};
  }
};

struct LocalRecipe {
  template <class Machine, class Real>
  CAROM_INLINE static LocalProcess<Machine> make(const LocalModel<Real>& model) {
    return {model};
  }
};

struct LegRecipe {
  template <class Machine, class Real>
  CAROM_INLINE static LegProcess<Machine> make(const LegModel<Real>& model) {
    return {model};
  }
};

struct BilliardRecipe {
  template <class Machine, class Real>
  CAROM_INLINE static BilliardProcess<Machine> make(const BilliardModel<Real>& model) {
    return {model};
  }
};

/// Returns visit(the recipe that the model asks for). Each line here is a kernel of each width.
template <class Model, class Visit>
auto with_recipe(const Model& model, Visit visit) {
  if constexpr (std::same_as<Model, LocalModel<typename Model::Real>>) {
    return visit(LocalRecipe{});
  } else if constexpr (std::same_as<Model, LegModel<typename Model::Real>>) {
    return visit(LegRecipe{});
  } else if constexpr (std::same_as<Model, BilliardModel<typename Model::Real>>) {
    return visit(BilliardRecipe{});
  } else {
    if constexpr (std::same_as<Model, GlobalModel<typename Model::Real>>) {
      if (model.dynamics.sampler == Sampler::harmonic) return visit(HarmonicRecipe{});
    }
    if (model.dynamics.sampler == Sampler::zigzag) return visit(GlobalRecipe<ZigZag>{});
    return visit(GlobalRecipe<Bps>{});
  }
}

}  // namespace carom::detail
