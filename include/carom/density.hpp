// Sampling a density of your own under linear constraints, by tested legs. It needs no bound and no scaling.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "carom/options.hpp"
#include "carom/problem.hpp"
#include "carom/result.hpp"

namespace carom {

struct LogDensity {
  /// Takes a point for each chain, row by row, and writes each one's log density and its gradient. There are
  /// as many points in every call, which is made on the thread that called `sample`. What it throws passes
  /// through. -inf is a density of 0; so is NaN, with a warning.
  std::function<void(std::span<const double> points, std::span<double> values, std::span<double> gradients)>
      evaluate;
  /// Points that meet the constraints. With none, carom finds one. Modes that no
  /// start leads to may be missed.
  std::vector<std::vector<double>> starts = {};
};

/// `domain` is a uniform problem, which gives the names, the constraints and any derived values; it need not
/// be bounded. Throws InputError before sampling if the gradient is wrong, or a point's value depends on the
/// others.
Result sample(const Problem& domain, const LogDensity& density, const Options& options = {});

}  // namespace carom
