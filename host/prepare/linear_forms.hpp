// A polytope's walls, variables and measurements as sparse forms of its free variables, each direction once.
#pragma once

#include <Eigen/SparseCore>

#include "geometry/region.hpp"
#include "prepare/algebra.hpp"
#include "prepare/measurements.hpp"

namespace carom::detail {

using SparseRows = Eigen::SparseMatrix<double, Eigen::RowMajor>;

/// Everything is measured from the region's interior point.
struct LinearForms {
  /// A variable is `factor` times a form. A fixed one has the factor 0.
  struct Source {
    Index form = 0;
    double factor = 0;
  };

  SparseRows basis;  ///< The region's.
  /// The measurements' forms, the walls', and those of the other variables.
  SparseRows rows;
  VectorXd lower, upper;      ///< Of the first two kinds.
  VectorXd precisions, aims;  ///< Of the first.
  std::vector<Source> sources;
  /// For each form, a sum of variables that equals it.
  std::vector<Terms> in_variables;

  LinearForms(const Region& region, std::span<const Measurement> measurements);
  Index measured() const { return precisions.size(); }
  Index limited() const { return lower.size(); }
};

/// rows x dense, by BLAS where the rows are full enough.
MatrixXd sparse_product(const SparseRows& rows, const MatrixXd& dense);

}  // namespace carom::detail
