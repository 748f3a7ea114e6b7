#include "prepare/velocity_covariance.hpp"

#include <algorithm>
#include <cmath>

#include "support/limits.hpp"

namespace carom::detail {
namespace {

/// At one speed, an exponential marginal (skewness 2) gives about a third of a normal one's ESS.
double wanted_speed(const VectorXd& values) {
  const Eigen::ArrayXd offsets = values.array() - values.mean();
  const double skewness = offsets.cube().mean() / std::pow(offsets.square().mean(), 1.5);
  return 1 + 0.8 * std::clamp(std::abs(skewness) - 0.2, 0.0, 1.4);
}

}  // namespace

MatrixXd velocity_covariance(const MatrixXd& samples, const MatrixXd& basis) {
  if (basis.rows() > Index{limits::dense_dimension} + 1)
    return MatrixXd::Identity(basis.cols(), basis.cols());
  MatrixXd forms = basis.transpose();
  for (auto form : forms.colwise()) form.stableNormalize();
  const MatrixXd values = product(samples, forms);
  const Eigen::ArrayXd moves = (forms.colwise().squaredNorm().array() > 0).cast<double>().transpose();
  MatrixXd covariance = MatrixXd::Identity(basis.cols(), basis.cols());
  if (moves.sum() == 0) return covariance;
  Eigen::ArrayXd speeds(forms.cols());
  for (Index i = 0; i < speeds.size(); ++i) speeds[i] = moves[i] > 0 ? wanted_speed(values.col(i)) : 1;

  // I + sum of boost a a' gives the variable with the form a the squared speed 1 + overlaps * boosts.
  const MatrixXd overlaps = gram(forms).cwiseAbs2();
  const Eigen::ArrayXd reach = overlaps.rowwise().sum().array().max(1);
  Eigen::ArrayXd boosts = Eigen::ArrayXd::Zero(speeds.size());
  for (int iteration = 0; iteration < 30; ++iteration)
    boosts = (boosts + (speeds.square() - 1 - product(overlaps, boosts.matrix()).array()) / reach).max(0);
  covariance += product(forms * boosts.matrix().asDiagonal(), forms.transpose());
  return covariance / std::pow((speeds * moves).sum() / moves.sum(), 2);
}

}  // namespace carom::detail
