// A posterior's energy, gradient and walls at any point, for the baselines and for f2.
#pragma once

#include <optional>
#include <span>

#include "prepare/frame.hpp"
#include "prepare/prepared.hpp"
#include "study/likelihood.hpp"

namespace carom::detail::study {

/// Its coordinates z are whitened as carom's own are. A linear regression's sigma is the last of them.
class Target {
 public:
  /// `problem` must outlive it. Throws InputError if there is no posterior or nothing in it varies.
  Target(const Problem& problem, const PilotSettings& pilot);

  Index dimension() const { return basis_.cols(); }
  Index parameters() const { return basis_.rows(); }
  /// The parameters but sigma.
  Index coefficients() const { return frame_.centre.size(); }
  /// Whether a call of energy() costs an epoch.
  bool reads_rows() const { return likelihood_.has_value(); }

  bool contains(const VectorXd& z) const;
  /// -log density, up to a constant. Sets `gradient` unless it is null.
  double energy(const VectorXd& z, VectorXd* gradient = nullptr) const;

  /// A point inside the walls, drawn from about the posterior.
  VectorXd start(std::uint64_t seed) const;
  /// Its columns, in z, are orthonormal in the problem's own variables.
  MatrixXd own_axes() const;
  VectorXd parameters_at(const VectorXd& z) const;
  VectorXd coordinates_at(std::span<const double> parameters) const;

 private:
  double relative_sigma(const VectorXd& z) const { return 1 + sigma_scale_ * z[dimension() - 1]; }

  Frame frame_;
  std::optional<Walls> walls_;
  std::optional<Likelihood> likelihood_;
  double linear_rows_ = 0;  // Of a linear regression, else 0.
  double sigma_scale_ = 0;
  bool has_quadratic_ = false;
  VectorXd centre_;
  MatrixXd basis_;
  MatrixXd inverse_;
  MatrixXd starts_;
};

}  // namespace carom::detail::study
