// R's bs(): B-splines, with knots at quantiles of the data unless they are given.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace carom::detail {

/// The arguments of bs().
struct SplineRequest {
  std::size_t degree = 3;
  bool intercept = false;
  std::size_t knot_count = 0;  ///< From its df, unless `knots` are given.
  std::vector<double> knots;
  std::optional<std::pair<double, double>> boundary;
};

class SplineBasis {
 public:
  /// Fits it to the finite `values`. Throws InputError, with the term's `name`, if the knots give no smooth
  /// basis.
  SplineBasis(const SplineRequest& request, std::span<const double> values, const std::string& name);

  /// From what `knots` gave for the same request.
  SplineBasis(const SplineRequest& request, std::vector<double> knots)
      : degree_(request.degree), intercept_(request.intercept), knots_(std::move(knots)) {}

  const std::vector<double>& knots() const { return knots_; }
  double low() const { return knots_.front(); }
  double high() const { return knots_.back(); }
  std::size_t width() const { return knots_.size() - degree_ - 1 - !intercept_; }

  /// Beyond the boundary, the end pieces go on as polynomials.
  std::vector<std::vector<double>> apply(std::span<const double> values) const;

  /// As in CurveBasis. A spline rises, or is convex, if the polygon through its corners does.
  std::vector<double> corners() const;

 private:
  std::size_t degree_;
  bool intercept_;
  std::vector<double> knots_;  ///< With each boundary degree + 1 times.
};

}  // namespace carom::detail
