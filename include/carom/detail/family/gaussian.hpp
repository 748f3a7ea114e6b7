// Linear regression: a measurement is normal about eta, with an unknown sigma.
#pragma once

#include "carom/detail/family/family.hpp"

namespace carom::detail {

struct GaussianFamily {
  static constexpr Family id = Family::gaussian;
  static constexpr const char* name = "gaussian";
  static constexpr const char* title = "Gaussian";
  static constexpr ResponseKind response = ResponseKind::measurement;
  static constexpr bool has_sigma = true;

  /// At sigma = 1.
  static RowEnergy energy(Observation row, double eta) {
    return {(eta - row.y) * (eta - row.y) / 2, eta - row.y, 1};
  }

  static Survives survives(Observation /*row*/) { return Survives::none; }
};

}  // namespace carom::detail
