#include "prepare/normal_root.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "carom/error.hpp"
#include "geometry/recession.hpp"
#include "prepare/measurements.hpp"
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
  for (Index k = 0; k < weights.rows(); ++k) {
    const Index own = result.dependent[k];
    Terms& direction = result.null.emplace_back(Terms{{static_cast<std::size_t>(own), 1}});
    for (Index j = 0; j < weights.cols(); ++j) {
      const double ratio = scale[own] / scale[pivots[j]];
      if (const double step =
              -simplest_near(weights(k, j) * ratio, ratio * (result.was_rounded ? 1e-4 : 1e-10));
          step != 0)
        direction.push_back({static_cast<std::size_t>(pivots[j]), step});
    }
    std::ranges::sort(direction, {}, &Constraint::Term::parameter);
  }
  return result;
}

/// With no matrix of all the variables, which may be very many.
NormalRoot measured_root(std::span<const Measurement> measurements, Index size) {
  NormalRoot result{MatrixXd::Zero(std::ssize(measurements), size)};
  for (Index k = 0; k < result.root.rows(); ++k)
    result.root(k, static_cast<Index>(measurements[k].variable)) = std::sqrt(measurements[k].precision);
  for (Index i = 0; i < size; ++i) {
    if (!result.root.col(i).isZero(0)) continue;
    result.dependent.push_back(i);
    result.null.push_back({{static_cast<std::size_t>(i), 1}});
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
  if (const auto measurements = measurements_of(normal)) return measured_root(*measurements, size);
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
    equality.terms = root.null[k];
    equality.lower = equality.upper = static_cast<double>(evaluate(equality.terms, mean).sum);
    equality.text =
        fmt::format("the singular covariance, which {} {}", equality.terms.size() > 1 ? "ties" : "fixes",
                    problem.names[root.dependent[k]]);
  }
  return equalities;
}

void require_flat_directions_bounded(const Problem& problem, const NormalRoot& root) {
  Problem flat;
  for (const Index i : root.dependent) flat.names.push_back(problem.names[i]);
  std::vector<Terms> moves(problem.names.size());
  for (std::size_t k = 0; k < root.null.size(); ++k)
    for (const auto& [i, step] : root.null[k]) moves[i].push_back({k, step});
  for (const Constraint& constraint : problem.constraints) {
    Constraint limit{{},
                     std::isinf(constraint.lower) ? constraint.lower : -1,
                     std::isinf(constraint.upper) ? constraint.upper : 1};
    std::map<std::size_t, std::pair<double, double>> speeds;  // Each with the size of its terms.
    for (const auto& [i, coefficient] : constraint.terms) {
      for (const auto& [k, step] : moves[i]) {
        speeds[k].first += coefficient * step;
        speeds[k].second += std::abs(coefficient * step);
      }
    }
    for (const auto& [k, speed] : speeds)
      if (std::abs(speed.first) > (root.was_rounded ? 1e-4 : 1e-9) * speed.second)
        limit.terms.push_back({k, speed.first});
    if (!limit.terms.empty()) flat.constraints.push_back(std::move(limit));
  }
  try {
    require_bounded(flat, merged_rows(flat.constraints));
  } catch (const InputError&) {
    if (problem.network) throw;  // Its user gave no matrix.
    std::vector<std::string> moved;
    for (std::size_t i = 0; i < moves.size(); ++i)
      if (!moves[i].empty()) moved.push_back(problem.names[i]);
    throw InputError(
        fmt::format("There is no posterior: the precision matrix is singular, not positive definite, so the "
                    "density is flat along a direction that moves {}, and that is unbounded. Bound it on "
                    "both sides, or add an equality such as a sum of zero.",
                    listed(moved)));
  }
}

}  // namespace carom::detail
