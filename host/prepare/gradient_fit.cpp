#include "prepare/gradient_fit.hpp"

#include <algorithm>
#include <cmath>

namespace carom::detail {
namespace {

/// A gradient such as 1 / x has no variance. Normal values are left as they are.
void clip_outliers(MatrixXd& values) {
  std::vector<double> row;
  const auto quantile = [&](double share) {
    const auto place = row.begin() + static_cast<Index>(share * static_cast<double>(row.size()));
    std::ranges::nth_element(row, place);
    return *place;
  };
  for (auto entries : values.rowwise()) {
    row.clear();
    std::ranges::copy_if(entries.begin(), entries.end(), std::back_inserter(row),
                         [](double x) { return std::isfinite(x); });
    if (row.empty()) row.push_back(0);
    const double median = quantile(0.5);
    for (double& value : row) value = std::abs(value - median);
    const double reach = 5 * quantile(0.9);
    for (double& value : entries)
      value = std::isnan(value) ? median : std::clamp(value, median - reach, median + reach);
  }
}

/// The symmetric S that brings S x closest to y, with a slight pull towards 0.
MatrixXd symmetric_regression(MatrixXd x, const MatrixXd& y) {
  x.colwise() -= x.rowwise().mean().eval();
  const auto [spreads, axes] = spectrum(gram(x.transpose()));
  const MatrixXd moments = product(cross_product(axes, y), cross_product(x, axes));
  const Eigen::ArrayXXd sums = spreads.replicate(1, x.rows());
  const MatrixXd solved = (moments + moments.transpose()).array() / (sums + sums.transpose() + 1);
  return product(axes, product(axes, solved).transpose());
}

}  // namespace

void fit_to_gradients(Expansion& quadratic, const MatrixXd& points, const MatrixXd& gradients) {
  MatrixXd residuals = gradients - product(quadratic.hessian, points);
  clip_outliers(residuals);
  quadratic.slope = residuals.rowwise().mean();
  if (points.cols() < 16) return;
  // Noise in so many entries would spoil the law, so those off the diagonal count as far as two halves agree.
  MatrixXd halves[2];
  for (const int half : {0, 1}) {
    const auto taken = Eigen::seq(half, Eigen::last, 2);
    halves[half] = symmetric_regression(points(Eigen::all, taken), residuals(Eigen::all, taken));
  }
  MatrixXd change = (halves[0] + halves[1]) / 2;
  const VectorXd diagonal = change.diagonal();
  change.diagonal().setZero();
  const double agreement =
      halves[0].cwiseProduct(halves[1]).sum() - halves[0].diagonal().dot(halves[1].diagonal());
  change *= agreement > 0 ? agreement / std::max(change.squaredNorm(), agreement) : 0;
  change.diagonal() = diagonal;
  quadratic.hessian += change;
  quadratic.slope -= product(change, points.rowwise().mean());
}

void fit_to_moments(Expansion& quadratic, const MatrixXd& points) {
  const VectorXd mean = points.rowwise().mean();
  const auto pull = static_cast<double>(points.rows());
  MatrixXd covariance = gram((points.colwise() - mean).transpose());
  covariance.diagonal().array() += pull;
  quadratic.hessian = gram(whitener(covariance / (pull + static_cast<double>(points.cols()))).transpose());
  quadratic.slope = -product(quadratic.hessian, mean);
}

}  // namespace carom::detail
