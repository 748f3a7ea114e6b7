// How a chain moves: the choices that are made at run time.
#pragma once

#include "carom/choices.hpp"

namespace carom::detail {

struct Dynamics {
  Sampler sampler = Sampler::bps;
  Velocity velocity = Velocity::sphere;
  Boundary boundary = Boundary::reflect;
  Refresh refresh = Refresh::full;
};

}  // namespace carom::detail
