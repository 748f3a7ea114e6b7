// Lays out the variables and the walls as linear forms of unit length.
#include <cmath>

#include "prepare/global_model.hpp"

namespace carom::detail {
namespace {

/// Past this the Gram matrix outgrows the caches, and a product with v is no slower.
constexpr Index most_forms_with_gram = 4096;

/// Whether a wall's form is cheaper as a sum of the variables' forms, and does not cancel in that sum.
bool is_sparse(const Constraint& wall, double length, const VectorXd& scale, Index dimension) {
  double spread = 0;
  for (const auto& term : wall.terms)
    spread += std::abs(term.coefficient) * scale[static_cast<Index>(term.parameter)];
  return static_cast<Index>(wall.terms.size()) * 24 <= dimension && spread <= 100 * length;
}

/// Empty if rounding in the forms would grow much on the way back, or if the forms far outnumber the
/// coordinates.
template <class Real>
Matrix<Real> make_recovery(const MatrixXd& normals, TableStore& store) {
  const auto lower = cholesky(gram(normals.transpose()));
  if (!lower || normals.cols() > 8 * normals.rows()) return {};
  const MatrixXd inverse = product(gram(invert_lower(*lower)), normals);
  if (inverse.rowwise().norm().maxCoeff() > 10) return {};
  return store.matrix<Real>(static_cast<int>(inverse.rows()), static_cast<int>(inverse.cols()),
                            [&](int i, int j) { return inverse(i, j); });
}

}  // namespace

template <class Real>
FormTable<Real> make_form_table(const std::vector<Constraint>& constraints, const Frame& frame,
                                const VectorXd& scale, int variables, bool only_mirrors, TableStore& store) {
  const Walls walls(constraints, frame);
  const VectorXd lengths = walls.normals.rowwise().norm();
  std::vector<double> lower(variables, -INFINITY);
  std::vector<double> upper(variables, INFINITY);
  std::vector<Index> dense;
  std::vector<Index> sparse;
  for (Index row = 0; row < walls.count(); ++row) {
    const Constraint& wall = constraints[row];
    if (lengths[row] == 0) continue;
    if (wall.terms.size() > 1) {
      (is_sparse(wall, lengths[row], scale, frame.dimension()) ? sparse : dense).push_back(row);
      continue;
    }
    const auto [i, coefficient] = wall.terms.front();
    lower[i] = std::max(lower[i], (coefficient > 0 ? walls.lower[row] : -walls.upper[row]) / lengths[row]);
    upper[i] = std::min(upper[i], (coefficient > 0 ? walls.upper[row] : -walls.lower[row]) / lengths[row]);
  }

  FormTable<Real> table;
  table.count = variables + static_cast<int>(dense.size() + sparse.size());

  MatrixXd normals = MatrixXd::Zero(frame.dimension(), table.count);
  for (Index i = 0; i < scale.size(); ++i)
    if (scale[i] > 0) normals.col(i) = frame.basis.row(i) / scale[i];
  for (const auto* rows : {&dense, &sparse}) {
    for (const Index row : *rows) {
      normals.col(static_cast<Index>(lower.size())) = walls.normals.row(row) / lengths[row];
      lower.push_back(walls.lower[row] / lengths[row]);
      upper.push_back(walls.upper[row] / lengths[row]);
    }
  }
  std::vector<std::uint32_t> starts = {0};
  std::vector<SparseTerm<Real>> terms;
  for (const Index row : sparse) {
    for (const auto& [i, coefficient] : constraints[row].terms)
      terms.push_back({static_cast<std::uint32_t>(i),
                       static_cast<Real>(coefficient * scale[static_cast<Index>(i)] / lengths[row])});
    starts.push_back(static_cast<std::uint32_t>(terms.size()));
  }

  const int dimension = static_cast<int>(frame.dimension());
  table.dense = store.matrix<Real>(variables + static_cast<int>(dense.size()), dimension,
                                   [&](int i, int j) { return normals(j, i); });
  table.sparse_starts = store.copy<std::uint32_t>(starts);
  table.sparse_terms = store.copy<SparseTerm<Real>>(terms);
  table.lower = store.copy<Real>(lower);
  table.upper = store.copy<Real>(upper);
  for (int i = 0; i < table.count; ++i)
    table.has_two_sided |= std::isfinite(lower[i]) && std::isfinite(upper[i]);
  for (int& i = table.first_limited; i < table.count && std::isinf(lower[i]) && std::isinf(upper[i]);) ++i;
  if (table.first_limited == table.count) return table;
  table.normals = store.matrix<Real>(dimension, table.count, [&](int i, int j) { return normals(i, j); });
  if (table.count <= most_forms_with_gram) {
    const MatrixXd cosines = gram(normals);
    table.gram = store.matrix<Real>(table.count, table.count, [&](int i, int j) { return cosines(i, j); });
    if (only_mirrors) table.recovery = make_recovery<Real>(normals, store);
  }
  return table;
}

template FormTable<float> make_form_table(const std::vector<Constraint>&, const Frame&, const VectorXd&, int,
                                          bool, TableStore&);
template FormTable<double> make_form_table(const std::vector<Constraint>&, const Frame&, const VectorXd&, int,
                                           bool, TableStore&);

}  // namespace carom::detail
