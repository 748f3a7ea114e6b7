// Laws that are uniform but for independent normal factors on some variables.
#pragma once

#include <optional>
#include <vector>

#include "carom/problem.hpp"
#include "support/limits.hpp"

namespace carom::detail {

struct Measurement {
  std::size_t variable = 0;
  double mean = 0;
  double precision = 0;
};

/// Those of a diagonal precision that leaves some variable flat.
inline std::optional<std::vector<Measurement>> measurements_of(const Gaussian& normal) {
  if (normal.form != Gaussian::Form::precision) return {};
  std::vector<Measurement> measurements;
  for (const auto& [row, column, value] : normal.matrix) {
    if (value == 0) continue;
    if (row != column || !(value > 0) || row >= normal.mean.size()) return {};
    measurements.push_back({row, normal.mean[row], value});
  }
  if (measurements.size() >= normal.mean.size() || measurements.size() > limits::dense_dimension) return {};
  return measurements;
}

/// A uniform law has an empty list, and a law of any other kind has none.
inline std::optional<std::vector<Measurement>> measurements_of(const Problem& problem) {
  if (std::holds_alternative<Uniform>(problem.model)) return std::vector<Measurement>();
  const auto* normal = std::get_if<Gaussian>(&problem.model);
  return normal ? measurements_of(*normal) : std::nullopt;
}

}  // namespace carom::detail
