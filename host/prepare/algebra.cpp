#include "prepare/algebra.hpp"

#include <Eigen/Cholesky>
#include <cstdlib>
#include <string_view>
#include <vector>

#include "carom/error.hpp"
#include "prepare/lapack.hpp"
#include "support/watch.hpp"

#ifdef __x86_64__
#include <cpuid.h>
#endif

namespace carom::detail {
namespace {

/// Below this size, a call to BLAS costs more than Eigen's whole work.
constexpr Index least_for_blas = 24;
constexpr double blas_one = 1;

#ifdef __x86_64__
/// BLIS 0.9 gives AMD processors after Zen 4 its plain C kernels, though those for Zen 3 suit them. It reads
/// the variable at its first call. Left set, that would also steer any other BLIS, in NumPy or a child
/// process.
[[gnu::constructor]] void steer_blis() {
  constexpr unsigned last_known_family = 0x19;
  unsigned words[4] = {};
  __builtin_cpu_init();
  if (!__builtin_cpu_is("amd") || !__get_cpuid(1, words, words + 1, words + 2, words + 3)) return;
  const unsigned family = (words[0] >> 8 & 0xf) + (words[0] >> 20 & 0xff);
  if (family <= last_known_family || !bli_info_get_version_str ||
      !std::string_view(bli_info_get_version_str()).starts_with("0.9") || std::getenv("BLIS_ARCH_TYPE"))
    return;
  setenv("BLIS_ARCH_TYPE", "6", 0);
  constexpr Index size = 2 * least_for_blas;
  product(MatrixXd::Ones(size, size), MatrixXd::Ones(size, size));
  unsetenv("BLIS_ARCH_TYPE");
}
#endif

[[noreturn]] void refuse_overflow() {
  throw InputError(
      "the problem's numbers overflow, or some are not finite; rescale the variables or the data");
}

int size_of(Index size) { return static_cast<int>(size); }

void add_product(const MatrixView& a, bool turn_a, const MatrixView& b, MatrixXd& sum) {
  if (std::min({a.rows(), a.cols(), b.cols()}) < 4 ||
      a.size() * b.cols() < least_for_blas * least_for_blas * least_for_blas) {
    turn_a ? sum.noalias() += a.transpose() * b : sum.noalias() += a * b;
    return;
  }
  check_in();
  const int m = size_of(sum.rows());
  const int n = size_of(b.cols());
  const int k = size_of(b.rows());
  const int a_stride = size_of(a.outerStride());
  const int b_stride = size_of(b.outerStride());
  dgemm_(turn_a ? "T" : "N", "N", &m, &n, &k, &blas_one, a.data(), &a_stride, b.data(), &b_stride, &blas_one,
         sum.data(), &m, 1, 1);
}

}  // namespace

MatrixXd product(const MatrixView& a, const MatrixView& b) {
  MatrixXd result = MatrixXd::Zero(a.rows(), b.cols());
  add_product(a, false, b, result);
  return result;
}

MatrixXd cross_product(const MatrixView& a, const MatrixView& b) {
  MatrixXd result = MatrixXd::Zero(a.cols(), b.cols());
  add_product(a, true, b, result);
  return result;
}

void add_upper_gram(const MatrixView& a, MatrixXd& sum) {
  // For few columns, the general product's kernels are the faster by more than half.
  if (a.cols() < 8 * least_for_blas || a.rows() == 0) return add_product(a, true, a, sum);
  check_in();
  const int n = size_of(a.cols());
  const int k = size_of(a.rows());
  const int stride = size_of(a.outerStride());
  dsyrk_("U", "T", &n, &k, &blas_one, a.data(), &stride, &blas_one, sum.data(), &n, 1, 1);
}

MatrixXd gram(const MatrixView& a) {
  MatrixXd upper = MatrixXd::Zero(a.cols(), a.cols());
  add_upper_gram(a, upper);
  return upper.selfadjointView<Eigen::Upper>();
}

std::optional<MatrixXd> cholesky(const MatrixXd& symmetric) {
  check_in();
  MatrixXd lower = symmetric;
  int failed = 0;
  if (const int n = size_of(lower.rows()); n < 6 * least_for_blas) {
    failed = Eigen::LLT<Eigen::Ref<MatrixXd>>(lower).info() != Eigen::Success;
  } else {
    dpotrf_("L", &n, lower.data(), &n, &failed, 1);
  }
  if (failed || !(lower.diagonal().array().square() > 1e-14 * symmetric.diagonal().array()).all()) return {};
  lower.triangularView<Eigen::StrictlyUpper>().setZero();
  return lower;
}

MatrixXd invert_lower(const MatrixXd& lower) {
  check_in();
  MatrixXd inverse = lower.triangularView<Eigen::Lower>();
  const int n = size_of(lower.rows());
  int failed = 0;
  if (n > 0) dtrtri_("L", "N", &n, inverse.data(), &n, &failed, 1, 1);
  if (failed) refuse_overflow();
  return inverse;
}

MatrixXd whitener(const MatrixXd& hessian) {
  MatrixXd padded = hessian;
  padded.diagonal() = (hessian.diagonal().array() > 0).select(hessian.diagonal(), 1);
  for (int digits = 12; digits >= 0; digits -= 2) {
    if (const auto lower = cholesky(padded)) return invert_lower(*lower).transpose();
    padded.diagonal() *= 1 + std::pow(10.0, -digits);
  }
  refuse_overflow();
}

MatrixXd lower_root(const MatrixXd& hessian) { return invert_lower(whitener(hessian).transpose()); }

MatrixXd upper_triangle(MatrixXd a) {
  check_in();
  const int m = size_of(a.rows());
  const int n = size_of(a.cols());
  const int work_size = 64 * n;
  VectorXd factors(n);
  VectorXd work(work_size);
  int failed = 0;
  dgeqrf_(&m, &n, a.data(), &m, factors.data(), work.data(), &work_size, &failed);
  return a.topRows(std::min(m, n)).triangularView<Eigen::Upper>();
}

/// Rows are scaled first, so that variables in very different units lose no digits.
MatrixXd left_inverse(const MatrixXd& a) {
  VectorXd weights(a.rows());
  for (Index i = 0; i < a.rows(); ++i) weights[i] = a.row(i).isZero(0) ? 0 : 1 / a.row(i).norm();
  const MatrixXd scaled = weights.asDiagonal() * a;
  const MatrixXd root = whitener(gram(scaled));
  return product(root, product(scaled, root).transpose()) * weights.asDiagonal();
}

Spectrum spectrum(const MatrixXd& symmetric) {
  check_in();
  if (!symmetric.allFinite()) refuse_overflow();  // LAPACK would end the process.
  const int n = size_of(symmetric.rows());
  Spectrum result{VectorXd(n), symmetric};
  const int work_size = 1 + 70 * n + 2 * n * n;
  const int integer_work_size = 3 + 5 * n;
  VectorXd work(work_size);
  std::vector<int> integer_work(integer_work_size);
  int failed = 0;
  if (n > 0)
    dsyevd_("V", "L", &n, result.vectors.data(), &n, result.values.data(), work.data(), &work_size,
            integer_work.data(), &integer_work_size, &failed, 1, 1);
  if (failed) refuse_overflow();
  return result;
}

}  // namespace carom::detail
