// The energy of all the rows of a regression without sigma, and its gradient: one epoch a call.
#pragma once

#include <vector>

#include "engine/table_store.hpp"
#include "prepare/algebra.hpp"
#include "prepare/row_blocks.hpp"

namespace carom::detail::study {

/// Like the whitened chains, it keeps the rows in single precision and the sums in double.
class Likelihood {
 public:
  /// `data` must outlive it.
  Likelihood(const Regression& data, Coordinates coordinates, int threads);

  /// Adds to `gradient` unless it is null.
  double energy(const VectorXd& z, VectorXd* gradient) const;

 private:
  /// Takes the change in each row's predictor, and leaves the energy's derivative in its place.
  double block_energy(std::size_t first, float* values) const;

  const Regression& data_;
  int dimension_;
  bool is_binary_logistic_;  // Its rows are then signed so that each one's energy is log(1 + e^predictor).
  TableStore store_;
  float* blocks_;
  std::vector<double> centre_predictors_;
  const float* binary_predictors_ = nullptr;
};

}  // namespace carom::detail::study
