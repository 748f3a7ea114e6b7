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
constexpr double largest_condition = 1e11;
constexpr int most_straightenings = 12;
/// A form's sd, as a share of its terms' size.
constexpr double finest_spread = 0x1p-42;
constexpr Index forms_in_a_task = 256;

/// Forms as sparse rows, but for those that are so full that BLAS is quicker.
class FormMatrix {
 public:
  explicit FormMatrix(const SparseRows& rows) : sparse_(rows) {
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

/// The limits and the springs are measured from the present centre, so that nothing cancels near the end.
class Rounding {
 public:
  Rounding(const Region& region, const LinearForms& forms, int threads)
      : region_(region),
        forms_(forms),
        threads_(threads),
        frame_{region.interior},
        matrix_(forms.rows.topRows(forms.limited())),
        lower_(forms.lower),
        upper_(forms.upper),
        aims_(forms.aims),
        springs_(Springs::of_barrier(lower_, upper_)) {}

  std::optional<Frame> run() {
    double step = 0.7;  // All springs answer the same fault, so a whole step may overshoot.
    for (int pass = 0, straightenings = 0; pass < most_rounding_passes; ++pass) {
      if (pass % 50 == 49) step /= 2;
      const auto [hessian, pull] = matrix_.sums(
          {springs_.stiffness + forms_.precisions, springs_.pull + forms_.precisions.cwiseProduct(aims_)});
      if (!hessian.allFinite() || !(hessian.diagonal().minCoeff() > 0)) return {};
      const MatrixXd root = whitener(hessian).transpose();
      if (!(root.colwise().squaredNorm().dot(hessian.diagonal()) < largest_condition)) {
        if (++straightenings > most_straightenings) return {};
        whiten(root);
        matrix_ = FormMatrix(forms_in(frame_, limited()).transpose().sparseView());
        continue;
      }
      move(root.transpose() * (root * pull));
      const VectorXd variances = matrix_.variances(root, threads_);
      const double change = refit(variances, step);
      if (!std::isfinite(change)) return {};
      if (change > (pass < patient_passes && root.rows() < 1000 ? fine_change : settled_change)) continue;
      if (!is_resolved(variances)) return {};
      whiten(root);
      return std::move(frame_);
    }
    return {};
  }

 private:
  std::span<const Terms> limited() const { return std::span(forms_.in_variables).first(forms_.limited()); }

  /// The frame has no basis of its own as long as the sparse one serves.
  bool is_sparse() const { return frame_.basis.size() == 0; }

  void whiten(const MatrixXd& root) {
    frame_.basis = is_sparse() ? sparse_product(forms_.basis, root.transpose())
                               : product(frame_.basis, root.transpose());
  }

  void move(const VectorXd& shift) {
    frame_.centre += is_sparse() ? VectorXd(forms_.basis * shift) : VectorXd(frame_.basis * shift);
    const VectorXd moved = matrix_.values(shift);
    for (VectorXd* places : {&lower_, &upper_, &aims_}) *places -= moved;
    springs_.pull -= springs_.stiffness.cwiseProduct(moved);
  }

  /// Returns the largest change that a whole step would make.
  double refit(const VectorXd& variances, double step) {
    double change = 0;
    for (Index k = 0; k < variances.size(); ++k) {
      const Refit wanted =
          refit_spring(0, variances[k], springs_.stiffness[k], springs_.pull[k], lower_[k], upper_[k]);
      if (!std::isfinite(wanted.change)) return wanted.change;
      change = std::max(change, wanted.change);
      springs_.stiffness[k] = std::lerp(springs_.stiffness[k], wanted.stiffness, step);
      springs_.pull[k] = std::lerp(springs_.pull[k], wanted.pull, step);
    }
    return change;
  }

  /// Whether the centre, as it was rounded, lies where the fit took it to.
  bool is_resolved(const VectorXd& variances) const {
    const VectorXd places = forms_at(frame_, region_, limited());
    for (Index k = 0; k < places.size(); ++k) {
      const double sd = std::sqrt(variances[k]);
      const double size = evaluate(limited()[k], {frame_.centre.data(), forms_.sources.size()}).magnitude;
      if (!(std::min(places[k] - forms_.lower[k], forms_.upper[k] - places[k]) > sd / 4 &&
            sd > finest_spread * size))
        return false;
    }
    return true;
  }

  const Region& region_;
  const LinearForms& forms_;
  int threads_;
  Frame frame_;
  FormMatrix matrix_;
  VectorXd lower_, upper_, aims_;
  Springs springs_;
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

std::optional<Frame> round_polytope(const Region& region, const LinearForms& forms, int threads) {
  begin_step("rounding the polytope");
  return Rounding(region, forms, threads).run();
}

}  // namespace carom::detail
