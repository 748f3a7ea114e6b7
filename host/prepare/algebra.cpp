#include "prepare/algebra.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>

#include "carom/detail/machine/simd_machine.hpp"
#include "carom/error.hpp"
#include "engine/table_store.hpp"
#include "support/watch.hpp"

namespace carom::detail {

/// Eigen is compiled for the oldest instruction set, so the run-time routines are several times faster.
MatrixXd product(const MatrixXd& a, const MatrixXd& b) {
  constexpr Index band = 64;
  const SimdRoutines<double>& simd = simd_routines<double>();
  MatrixXd result(a.rows(), b.cols());
  alignas(64) double part[band];
  for (Index first = 0; first < a.rows(); first += band) {
    const int rows = static_cast<int>(std::min(band, a.rows() - first));
    TableStore store;
    const auto slice =
        store.matrix<double>(rows, static_cast<int>(a.cols()), [&](int i, int j) { return a(first + i, j); });
    for (Index j = 0; j < b.cols(); ++j) {
      if (j % 64 == 0) check_in();
      simd.multiply(slice, b.data() + j * b.rows(), part);
      std::copy_n(part, rows, &result(first, j));
    }
  }
  return result;
}

MatrixXd gram(const MatrixXd& a) { return product(a.transpose(), a); }

std::optional<MatrixXd> cholesky(const MatrixXd& symmetric) {
  check_in();
  const Eigen::LLT<MatrixXd> factors(symmetric);
  if (factors.info() != Eigen::Success) return {};
  MatrixXd lower = factors.matrixL();
  if (!(lower.diagonal().array().square() > 1e-14 * symmetric.diagonal().array()).all()) return {};
  return lower;
}

MatrixXd invert_lower(const MatrixXd& lower) {
  check_in();
  MatrixXd inverse = MatrixXd::Identity(lower.rows(), lower.cols());
  lower.triangularView<Eigen::Lower>().solveInPlace(inverse);
  return inverse;
}

MatrixXd whitener(const MatrixXd& hessian) {
  MatrixXd padded = hessian;
  padded.diagonal() = (hessian.diagonal().array() > 0).select(hessian.diagonal(), 1);
  for (int digits = 12; digits >= 0; digits -= 2) {
    if (const auto lower = cholesky(padded)) return invert_lower(*lower).transpose();
    padded.diagonal() *= 1 + std::pow(10.0, -digits);
  }
  throw InputError(
      "the problem's numbers overflow, or some are not finite; rescale the variables or the data");
}

Spectrum spectrum(const MatrixXd& symmetric) {
  check_in();
  const Eigen::SelfAdjointEigenSolver<MatrixXd> solver(symmetric);
  return {solver.eigenvalues(), solver.eigenvectors()};
}

}  // namespace carom::detail
