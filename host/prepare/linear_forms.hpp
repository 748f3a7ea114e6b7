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
  /// The forms that have a wall or a measurement, and then those of the other variables.
  SparseRows rows;
  VectorXd lower, upper;      ///< Of the first kind. They may be infinite.
  VectorXd precisions, aims;  ///< Likewise; they may be 0.
  std::vector<Source> sources;
  /// For each form, a sum of variables that equals it.
  std::vector<Terms> in_variables;

  LinearForms(const Region& region, std::span<const Measurement> measurements);
  bool is_measured() const { return !precisions.isZero(0); }
  Index limited() const { return lower.size(); }
};

/// rows x dense, by BLAS where the rows are full enough.
MatrixXd sparse_product(const SparseRows& rows, const MatrixXd& dense);

}  // namespace carom::detail
