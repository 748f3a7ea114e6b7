#include "prepare/sparse_precision.hpp"

#include <Eigen/SparseCholesky>
#include <cmath>

#include "carom/error.hpp"
#include "geometry/recession.hpp"
#include "options/mention.hpp"
#include "prepare/normal_root.hpp"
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

/// The matrix with `share` of its diagonal added for each of the variables that are `held`.
std::vector<Gaussian::Entry> stiffened(std::vector<Gaussian::Entry> entries, std::vector<bool> held,
                                       double share) {
  for (Gaussian::Entry& entry : entries) {
    if (entry.row != entry.column || entry.value == 0 || !held[entry.row]) continue;
    entry.value *= 1 + share;
    held[entry.row] = false;
  }
  for (std::size_t i = 0; i < held.size(); ++i)
    if (held[i]) entries.push_back({i, i, 1e-200});
  return entries;
}

/// A singular precision will do if it is definite once the bounded variables are held.
void require_proper(const Problem& problem, const std::vector<Gaussian::Entry>& entries) {
  const std::size_t size = problem.names.size();
  if (is_positive_definite(entries, size)) return;
  std::vector<bool> held(size, true);
  if (!is_positive_definite(stiffened(entries, held, 1e-10), size))
    refuse_indefinite(Gaussian::Form::precision);
  for (const std::size_t i : possibly_unbounded(merged_rows(problem.constraints), size)) held[i] = false;
  if (!is_positive_definite(stiffened(entries, held, 1), size))
    throw InputError(
        "the precision matrix is singular, not positive definite, and no bound on single variables closes "
        "the directions in which the density is flat. Add such bounds; if other constraints close them, "
        "use " +
        option("sampler", "bps"));
}

}  // namespace

std::vector<Gaussian::Entry> sparse_precision(const Problem& problem) {
  const Gaussian& normal = std::get<Gaussian>(problem.model);
  const std::size_t size = normal.mean.size();
  std::vector<Gaussian::Entry> entries;
  if (normal.form == Gaussian::Form::precision) {
    entries = normal.matrix;
    require_proper(problem, entries);
  } else if (size <= limits::dense_dimension) {
    const NormalRoot root = normal_root(normal);
    if (!root.dependent.empty())
      throw InputError(
          "the covariance matrix is singular, not positive definite, and local BPS cannot keep to its "
          "subspace; use " +
          option("sampler", "bps"));
    const MatrixXd precision = gram(root.root);
    for (std::size_t row = 0; row < size; ++row)
      for (std::size_t column = 0; column <= row; ++column)
        entries.push_back({row, column, precision(static_cast<Index>(row), static_cast<Index>(column))});
  } else {
    throw InputError("this covariance is too large to invert; give local BPS the sparse " +
                     option("precision"));
  }
  std::erase_if(entries, [](const Gaussian::Entry& entry) { return entry.value == 0; });
  return entries;
}

}  // namespace carom::detail
