// Terms with constants that come from the data. Once fitted, they apply to any rows.
#include "input/formula/fitted.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <iterator>
#include <numeric>
#include <utility>

namespace carom::detail {
namespace {

std::vector<double> only_finite(std::span<const double> values) {
  std::vector<double> finite;
  std::ranges::copy_if(values, std::back_inserter(finite), [](double x) { return std::isfinite(x); });
  return finite;
}

/// Taken about the first value, so that it is exact for a constant and keeps the digits of a timestamp.
double mean_of(const std::vector<double>& values) {
  double shift = 0;
  for (const double value : values) shift += (value - values[0]) / values.size();
  return values.empty() ? 0 : values[0] + shift;
}

double spread_about(double centre, const std::vector<double>& values) {
  double farthest = 0, squares = 0;
  for (const double value : values) farthest = std::max(farthest, std::abs(value - centre));
  if (farthest == 0) return 0;
  for (const double value : values) squares += std::pow((value - centre) / farthest, 2);
  return farthest * std::sqrt(squares / std::max<std::size_t>(values.size() - 1, 1));
}

double inner(const std::vector<double>& a, const std::vector<double>& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

/// Appends the next polynomial to `columns`, which hold p[0] to p[k].
void extend(std::vector<std::vector<double>>& columns, const std::vector<double>& z,
            std::span<const PolynomialBasis::Step> steps) {
  const std::size_t k = columns.size() - 1;
  std::vector<double> next(z.size());
  for (std::size_t row = 0; row < z.size(); ++row) {
    const double earlier = k > 0 ? steps[k - 1].norm * columns[k - 1][row] : 0;
    next[row] = ((z[row] - steps[k].shift) * columns[k][row] - earlier) / steps[k].norm;
  }
  columns.push_back(std::move(next));
}

}  // namespace

Scaling Scaling::fit(std::span<const double> values, std::optional<double> centre,
                     std::optional<double> spread) {
  const std::vector<double> finite = only_finite(values);
  const double middle = centre ? *centre : mean_of(finite);
  return {middle, spread ? *spread : spread_about(middle, finite)};
}

std::optional<PolynomialBasis> PolynomialBasis::fit(std::span<const double> values, std::size_t degree) {
  constexpr double tolerance = 1e-7;
  std::vector<double> z = only_finite(values);
  PolynomialBasis basis{.scaling = Scaling::fit(z, {}, {})};
  if (z.size() <= degree || basis.scaling.spread == 0) return std::nullopt;
  for (double& value : z) value = basis.scaling.apply(value);
  basis.constant = 1 / std::sqrt(z.size());
  std::vector<std::vector<double>> columns = {std::vector(z.size(), basis.constant)};
  while (basis.steps.size() < degree) {
    Step& step = basis.steps.emplace_back();
    for (std::size_t row = 0; row < z.size(); ++row) step.shift += z[row] * std::pow(columns.back()[row], 2);
    extend(columns, z, basis.steps);
    step.norm = std::sqrt(inner(columns.back(), columns.back()));
    for (double& value : columns.back()) value /= step.norm;
    // Past the degree that the values can bear, what is left is rounding error, and is not orthogonal.
    for (std::size_t k = 0; k + 1 < columns.size(); ++k)
      if (!(std::abs(inner(columns[k], columns.back())) < tolerance)) return std::nullopt;
  }
  return basis;
}

std::vector<std::vector<double>> PolynomialBasis::apply(std::span<const double> values) const {
  std::vector<double> z(values.size());
  std::ranges::transform(values, z.begin(), [&](double value) { return scaling.apply(value); });
  std::vector<std::vector<double>> columns = {std::vector(z.size(), constant)};
  while (columns.size() <= steps.size()) extend(columns, z, steps);
  columns.erase(columns.begin());
  return columns;
}

}  // namespace carom::detail
