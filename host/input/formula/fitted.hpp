// Terms with constants that come from the data. Once fitted, they apply to any rows.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

namespace carom::detail {

/// R's scale().
struct Scaling {
  double centre = 0;
  double spread = 1;

  /// Finds what is not given from the finite `values`: their mean, and their root mean square about the
  /// centre. The spread is 0 if they do not vary.
  static Scaling fit(std::span<const double> values, std::optional<double> centre,
                     std::optional<double> spread);

  double apply(double value) const { return (value - centre) / spread; }
};

/// R's poly(): polynomials that are orthonormal on the rows that they were fitted to.
struct PolynomialBasis {
  /// With z the scaled value, p[k + 1] = ((z - shift) p[k] - earlier norm * p[k - 1]) / norm.
  struct Step {
    double shift = 0;
    double norm = 1;
  };
  Scaling scaling;
  double constant = 1;  ///< p[0].
  std::vector<Step> steps;

  /// Empty if the finite `values` are too few, or lie too close together, for that degree.
  static std::optional<PolynomialBasis> fit(std::span<const double> values, std::size_t degree);

  /// A column for each degree from 1 up.
  std::vector<std::vector<double>> apply(std::span<const double> values) const;
};

}  // namespace carom::detail
