// The processes of the built-in models.
#pragma once

#include "carom/detail/process/bps.hpp"
#include "carom/detail/process/local_process.hpp"
#include "carom/detail/process/polytope.hpp"
#include "carom/detail/process/zigzag.hpp"
#include "carom/detail/target/posterior.hpp"

namespace carom::detail {

// A recipe makes a process, on whichever processor runs it, from a model that is trivially copyable.

struct BpsRecipe {
  template <class Machine, class Real>
  CAROM_INLINE static GlobalProcess<Machine, Bps, Posterior<Real>, Polytope<Real>> make(
      const GlobalModel<Real>& model) {
    return {{model.dynamics.velocity}, {model}, {model.forms}, {model.dynamics.boundary}, model.caps};
  }
};

struct ZigZagRecipe {
  template <class Machine, class Real>
  CAROM_INLINE static GlobalProcess<Machine, ZigZag, Posterior<Real>, Polytope<Real>> make(
      const GlobalModel<Real>& model) {
    return {{}, {model}, {model.forms}, {model.dynamics.boundary}, model.caps};
  }
};

struct LocalRecipe {
  template <class Machine, class Real>
  CAROM_INLINE static LocalProcess<Machine> make(const LocalModel<Real>& model) {
    return {model};
  }
};

}  // namespace carom::detail
