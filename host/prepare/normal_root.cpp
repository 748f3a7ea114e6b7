#include "prepare/normal_root.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "carom/error.hpp"
#include "geometry/recession.hpp"
#include "support/messages.hpp"
#include "support/watch.hpp"

namespace carom::detail {
namespace {

/// Cholesky's method, taking the largest pivot that is left until none is above `tolerance`.
struct PivotedRoot {
  MatrixXd factor;  ///< variables x rank. Its rows, in the order of `pivots`, are lower triangular.
  std::vector<Index> pivots;
  bool is_complete = false;  ///< Whether factor factor' is the matrix, to within the tolerance.

  /// The matrix has a diagonal of ones and zeros.
  PivotedRoot(const MatrixXd& matrix, double tolerance)
      : factor(MatrixXd::Zero(matrix.rows(), matrix.rows())) {
    VectorXd left = matrix.diagonal();
    for (Index k = 0, pivot = 0; k < matrix.rows() && left.maxCoeff(&pivot) > tolerance; ++k) {
      check_in();
      factor.col(k) = (matrix.col(pivot) - factor.leftCols(k) * factor.row(pivot).head(k).transpose()) /
                      std::sqrt(left[pivot]);
      for (const Index earlier : pivots) factor(earlier, k) = 0;
      left -= factor.col(k).cwiseAbs2();
      left[pivot] = 0;
      pivots.push_back(pivot);
    }
    factor.conservativeResize(Eigen::NoChange, std::ssize(pivots));
    is_complete = ((matrix - product(factor, factor.transpose())).array().abs() <= 2 * tolerance).all();
  }
};

/// So that a relation such as x1 + x2 = 3 x3 is the very one that a user may also write.
double simplest_near(double value, double error) {
  for (int denominator = 1; denominator <= 60; ++denominator)
    if (const double fraction = std::round(value * denominator) / denominator;
        std::abs(fraction - value) <= error)
      return fraction;
  return value;
}

NormalRoot singular_root(const MatrixXd& matrix, Gaussian::Form form) {
  const Index size = matrix.rows();
  const double largest = matrix.diagonal().maxCoeff();
  if ((matrix.diagonal().array() < -1e-14 * largest).any()) refuse_indefinite(form);
  const VectorXd scale = (matrix.diagonal().array() > 0)
                             .select(matrix.diagonal().cwiseSqrt(), largest > 0 ? std::sqrt(largest) : 1);
  const MatrixXd unit = scale.cwiseInverse().asDiagonal() * matrix * scale.cwiseInverse().asDiagonal();
  NormalRoot result;
  PivotedRoot pivoted(unit, std::max(1e-14, 2e-15 * static_cast<double>(size)));
  result.was_rounded = !pivoted.is_complete;
  if (result.was_rounded) pivoted = PivotedRoot(unit, 1e-5);
  if (!pivoted.is_complete) refuse_indefinite(form);

  const std::vector<Index>& pivots = pivoted.pivots;
  const MatrixXd inverse = invert_lower(pivoted.factor(pivots, Eigen::all));
  if (form == Gaussian::Form::precision) {
    result.root = pivoted.factor.transpose() * scale.asDiagonal();
  } else {
    result.root = MatrixXd::Zero(std::ssize(pivots), size);
    result.root(Eigen::all, pivots) = inverse * scale(pivots).cwiseInverse().asDiagonal();
  }
  for (Index i = 0; i < size; ++i)
    if (std::ranges::find(pivots, i) == pivots.end()) result.dependent.push_back(i);
  const MatrixXd weights = product(pivoted.factor(result.dependent, Eigen::all), inverse);
  result.null = MatrixXd::Zero(size, weights.rows());
  for (Index k = 0; k < weights.rows(); ++k) {
    const Index own = result.dependent[k];
    result.null(own, k) = 1;
    for (Index j = 0; j < weights.cols(); ++j) {
      const double ratio = scale[own] / scale[pivots[j]];
      result.null(pivots[j], k) =
          -simplest_near(weights(k, j) * ratio, ratio * (result.was_rounded ? 1e-4 : 1e-10));
    }
  }
  return result;
}

}  // namespace

void refuse_indefinite(Gaussian::Form form) {
  throw InputError(
      fmt::format("the {} matrix is not positive definite or semidefinite; check it for a typing error. If "
                  "it is meant to be singular, give more digits",
                  form == Gaussian::Form::covariance ? "covariance" : "precision"));
}

NormalRoot normal_root(const Gaussian& normal) {
  begin_step("factorising the matrix");
  const auto size = static_cast<Index>(normal.mean.size());
  MatrixXd matrix = MatrixXd::Zero(size, size);
  for (const auto& [row, column, value] : normal.matrix)
    matrix(static_cast<Index>(row), static_cast<Index>(column)) = value;
  // Without pivoting, rounding can leave a singular matrix a last pivot that is far from 0.
  const auto lower = cholesky(matrix);
  if (!lower || !(lower->diagonal().array().square() > 1e-7 * matrix.diagonal().array()).all())
    return singular_root(matrix.selfadjointView<Eigen::Lower>(), normal.form);
  return {normal.form == Gaussian::Form::covariance ? invert_lower(*lower) : lower->transpose()};
}

std::vector<Constraint> subspace_equalities(const Problem& problem, const NormalRoot& root) {
  const std::vector<double>& mean = std::get<Gaussian>(problem.model).mean;
  std::vector<Constraint> equalities(root.dependent.size());
  for (std::size_t k = 0; k < equalities.size(); ++k) {
    Constraint& equality = equalities[k];
    long double value = 0;
    for (std::size_t i = 0; i < mean.size(); ++i) {
      const double coefficient = root.null(static_cast<Index>(i), static_cast<Index>(k));
      if (coefficient != 0) equality.terms.push_back({i, coefficient});
      value += static_cast<long double>(coefficient) * mean[i];
    }
    equality.lower = equality.upper = static_cast<double>(value);
    equality.text =
        fmt::format("the singular covariance, which {} {}", equality.terms.size() > 1 ? "ties" : "fixes",
                    problem.names[root.dependent[k]]);
  }
  return equalities;
}

void require_flat_directions_bounded(const Problem& problem, const NormalRoot& root) {
  Problem flat;
  for (const Index i : root.dependent) flat.names.push_back(problem.names[i]);
  for (const Constraint& constraint : problem.constraints) {
    Constraint limit{{},
                     std::isinf(constraint.lower) ? constraint.lower : -1,
                     std::isinf(constraint.upper) ? constraint.upper : 1};
    for (Index k = 0; k < root.null.cols(); ++k) {
      double speed = 0;
      double magnitude = 0;
      for (const auto& [i, coefficient] : constraint.terms) {
        speed += coefficient * root.null(static_cast<Index>(i), k);
        magnitude += std::abs(coefficient * root.null(static_cast<Index>(i), k));
      }
      if (std::abs(speed) > (root.was_rounded ? 1e-4 : 1e-9) * magnitude)
        limit.terms.push_back({static_cast<std::size_t>(k), speed});
    }
    if (!limit.terms.empty()) flat.constraints.push_back(std::move(limit));
  }
  try {
    require_bounded(flat, merged_rows(flat.constraints));
  } catch (const InputError&) {
    std::vector<std::string> moved;
    for (Index i = 0; i < root.null.rows(); ++i)
      if (!root.null.row(i).isZero(0)) moved.push_back(problem.names[i]);
    throw InputError(
        fmt::format("There is no posterior: the precision matrix is singular, not positive definite, so the "
                    "density is flat along a direction that moves {}, and that is unbounded. Bound it on "
                    "both sides, or add an equality such as a sum of zero.",
                    listed(moved)));
  }
}

}  // namespace carom::detail
