// Each wall is stood in for by a spring. All springs are refitted at once, so a pass is one factorisation.
#include "prepare/rounding.hpp"

#include <algorithm>
#include <cmath>

#include "prepare/normal_in_walls.hpp"
#include "support/parallel.hpp"
#include "support/watch.hpp"

namespace carom::detail {
namespace {

constexpr int most_rounding_passes = 300;
/// In sds. A cut normal's mean is at least one sd from its wall, so the fitted mean is then well inside.
constexpr double settled_change = 0.25;
/// Where passes are cheap, the first so many aim at this.
constexpr int patient_passes = 25;
constexpr double fine_change = 0.05;
constexpr double largest_condition = 1e13;
constexpr Index forms_in_a_task = 256;

/// Forms as sparse rows, but for those that are so full that BLAS is quicker.
class FormMatrix {
 public:
  explicit FormMatrix(SparseRows rows) : sparse_(std::move(rows)) {
    for (Index i = 0; i < sparse_.rows(); ++i)
      if (sparse_.row(i).nonZeros() * 8 > sparse_.cols()) full_.push_back(i);
    dense_.resize(std::ssize(full_), sparse_.cols());
    for (Index k = 0; k < dense_.rows(); ++k) dense_.row(k) = sparse_.row(full_[k]);
    sparse_.prune(
        [&](Index i, Index /*j*/, double /*value*/) { return !std::ranges::binary_search(full_, i); });
  }

  /// The sum of stiffness a a' over the forms a, and the sum of pull a.
  std::pair<MatrixXd, VectorXd> sums(const Springs& springs) const {
    MatrixXd hessian = gram(springs.stiffness(full_).cwiseSqrt().asDiagonal() * dense_);
    for (Index i = 0; i < sparse_.rows(); ++i)
      for (SparseRows::InnerIterator column(sparse_, i); column; ++column)
        for (SparseRows::InnerIterator row(sparse_, i); row; ++row)
          hessian(row.col(), column.col()) += springs.stiffness[i] * column.value() * row.value();
    return {std::move(hessian),
            sparse_.transpose() * springs.pull + dense_.transpose() * springs.pull(full_)};
  }

  VectorXd values(const VectorXd& point) const {
    VectorXd all = sparse_ * point;
    all(full_) = dense_ * point;
    return all;
  }

  /// Under the covariance root' root, for a lower triangular root.
  VectorXd variances(const MatrixXd& root, int threads) const {
    VectorXd all(sparse_.rows());
    const Index count = sparse_.rows();
    parallel_for((count + forms_in_a_task - 1) / forms_in_a_task, threads, [&](std::size_t task) {
      VectorXd sum(root.rows());
      const Index first = static_cast<Index>(task) * forms_in_a_task;
      for (Index i = first; i < std::min(first + forms_in_a_task, count); ++i) {
        sum.setZero();
        for (SparseRows::InnerIterator entry(sparse_, i); entry; ++entry) {
          const Index length = root.rows() - entry.col();
          sum.tail(length) += entry.value() * root.col(entry.col()).tail(length);
        }
        all[i] = sum.squaredNorm();
      }
    });
    all(full_) = product(root, dense_.transpose()).colwise().squaredNorm().transpose();
    return all;
  }

 private:
  SparseRows sparse_;
  std::vector<Index> full_;
  MatrixXd dense_;
};

}  // namespace

MatrixXd forms_in(const Frame& frame, std::span<const Terms> forms) {
  MatrixXd columns(frame.dimension(), std::ssize(forms));
  // The basis is read a few columns at a time, which stay in the cache.
  for (Index first = 0; first < frame.dimension(); first += 16) {
    check_in();
    const Index width = std::min<Index>(16, frame.dimension() - first);
    for (Index k = 0; k < columns.cols(); ++k) {
      auto part = columns.col(k).segment(first, width).setZero();
      for (const auto& [j, coefficient] : forms[k])
        part += coefficient * frame.basis.row(static_cast<Index>(j)).segment(first, width).transpose();
    }
  }
  return columns;
}

VectorXd forms_at(const Frame& frame, const Region& region, std::span<const Terms> forms) {
  const VectorXd shift = frame.centre - region.interior;
  VectorXd values(std::ssize(forms));
  for (Index k = 0; k < values.size(); ++k)
    values[k] =
        static_cast<double>(evaluate(forms[k], {shift.data(), static_cast<std::size_t>(shift.size())}).sum);
  return values;
}

std::optional<Frame> round_polytope(const Region& region, const LinearForms& forms, const Frame* start,
                                    int threads) {
  begin_step("rounding the polytope");
  const Index count = forms.limited(), measured = forms.measured();
  const auto limited = std::span(forms.in_variables).first(count);
  const FormMatrix matrix(start ? SparseRows(forms_in(*start, limited).transpose().sparseView())
                                : SparseRows(forms.rows.topRows(count)));
  const VectorXd origin = start ? forms_at(*start, region, limited) : VectorXd::Zero(count);
  const VectorXd lower = forms.lower - origin, upper = forms.upper - origin;
  Springs springs = Springs::of_barrier(lower, upper);
  springs.stiffness.head(measured) = forms.precisions;
  springs.pull.head(measured) = forms.precisions.cwiseProduct(forms.aims - origin.head(measured));

  double step = 0.7;  // All springs answer the same fault, so a whole step may overshoot.
  for (int pass = 0; pass < most_rounding_passes; ++pass) {
    if (pass % 50 == 49) step /= 2;
    const auto [hessian, pull] = matrix.sums(springs);
    const auto factor = hessian.allFinite() ? cholesky(hessian) : std::nullopt;
    if (!factor) return {};
    const MatrixXd root = invert_lower(*factor);
    const VectorXd mean = root.transpose() * (root * pull);
    const VectorXd places = matrix.values(mean), variances = matrix.variances(root, threads);
    double change = 0;
    for (Index k = measured; k < count; ++k) {
      const Refit refit =
          refit_spring(places[k], variances[k], springs.stiffness[k], springs.pull[k], lower[k], upper[k]);
      if (!std::isfinite(refit.change)) return {};
      change = std::max(change, refit.change);
      springs.stiffness[k] = std::lerp(springs.stiffness[k], refit.stiffness, step);
      springs.pull[k] = std::lerp(springs.pull[k], refit.pull, step);
    }
    if (change > (pass < patient_passes && root.rows() < 1000 ? fine_change : settled_change)) continue;
    if (!(root.colwise().squaredNorm().dot(hessian.diagonal()) < largest_condition)) return {};
    if (start) return Frame{start->centre + start->basis * mean, product(start->basis, root.transpose())};
    return Frame{region.interior + forms.basis * mean, sparse_product(forms.basis, root.transpose())};
  }
  return {};
}

}  // namespace carom::detail
