#include "prepare/sparse_precision.hpp"

#include <Eigen/SparseCholesky>
#include <cmath>

#include "carom/error.hpp"
#include "prepare/energy.hpp"
#include "support/limits.hpp"
#include "support/watch.hpp"

namespace carom::detail {
namespace {

bool is_positive_definite(const std::vector<Gaussian::Entry>& entries, std::size_t size) {
  // Strict diagonal dominance settles most cases without a factorisation's fill-in.
  std::vector<double> margins(size);
  for (const auto& [row, column, value] : entries) {
    margins[row] += row == column ? value * (1 - 1e-12) : -std::abs(value);
    if (row != column) margins[column] -= std::abs(value);
  }
  if (std::ranges::min(margins) > 0) return true;

  begin_step("factorising the matrix");
  std::vector<Eigen::Triplet<double>> triplets;
  triplets.reserve(entries.size());
  for (const auto& [row, column, value] : entries) triplets.emplace_back(row, column, value);
  Eigen::SparseMatrix<double> matrix(static_cast<Index>(size), static_cast<Index>(size));
  matrix.setFromTriplets(triplets.begin(), triplets.end());
  const Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> factors(matrix);
  if (factors.info() != Eigen::Success) return false;
  const VectorXd diagonal = factors.permutationP() * VectorXd(matrix.diagonal());
  return (factors.vectorD().array() > 1e-12 * diagonal.array().abs()).all();
}

}  // namespace

std::vector<Gaussian::Entry> sparse_precision(const Gaussian& normal) {
  const std::size_t size = normal.mean.size();
  std::vector<Gaussian::Entry> entries;
  if (normal.form == Gaussian::Form::precision) {
    entries = normal.matrix;
    if (!is_positive_definite(entries, size)) refuse_indefinite(normal.form);
  } else if (size <= limits::dense_dimension) {
    const MatrixXd precision = gram(precision_root(normal));
    for (std::size_t row = 0; row < size; ++row)
      for (std::size_t column = 0; column <= row; ++column)
        entries.push_back({row, column, precision(static_cast<Index>(row), static_cast<Index>(column))});
  } else {
    throw InputError("this covariance is too large to invert; give local BPS the sparse --precision");
  }
  std::erase_if(entries, [](const Gaussian::Entry& entry) { return entry.value == 0; });
  return entries;
}

}  // namespace carom::detail
