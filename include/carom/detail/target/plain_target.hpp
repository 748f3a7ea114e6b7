// The parts of TargetPart that most targets have no use for.
#pragma once

#include "carom/portable.hpp"

namespace carom::detail {

/// No state of its own, no leaps, and no bound that is exact.
struct PlainTarget {
  template <class Sampler>
  CAROM_INLINE static bool whole_is_exact(const Sampler& /*sampler*/) {
    return false;
  }
  template <class Particle>
  CAROM_INLINE static void redraw_auxiliary(Particle& /*p*/) {}
  template <class Particle>
  CAROM_INLINE static void show_auxiliary(Particle& /*p*/) {}
  CAROM_INLINE static bool varies_speed() { return false; }
  template <class Particle>
  CAROM_INLINE static double leap_clocks(const Particle& /*p*/) {
    return 0;
  }
  template <class Particle, class Domain>
  CAROM_INLINE static bool leap(Particle& /*p*/, const Domain& /*domain*/) {
    return false;
  }
};

}  // namespace carom::detail
