// Latent coordinates in which some walls lie at infinity, since they are the logarithms of slacks. No leg can
// follow a density such as x^a near x = 0, but in log x that is smooth.
#pragma once

#include <Eigen/SparseCore>
#include <span>

#include "prepare/slack_blocks.hpp"

namespace carom::detail {

/// A latent point is as long as the variables, with zeros after the region's dimension. Points are columns.
class LogSlacks {
 public:
  /// A simplex has all of its sides logged. Slacks count as 0 below the rounding of a float, or of a double.
  LogSlacks(const Region& region, const VectorXd& centre, std::span<const SlackBlock> blocks,
            bool is_single_precision);

  /// It has the walls that stay flat, and the centre as its interior.
  const Region& latent_region() const { return latent_; }

  struct Placed {
    MatrixXd slacks;
    VectorXd log_jacobians;
    MatrixXd variables;
  };
  Placed place(const MatrixView& latent) const;
  VectorXd variables_at(const VectorXd& latent) const { return place(latent).variables; }
  /// For a point of the region that is strictly inside its walls.
  VectorXd latent_of(const VectorXd& variables) const;
  /// Turns the energies and their gradients at the variables into those of the latent law.
  void pull_back(const Placed& placed, VectorXd& energies, MatrixXd& gradients) const;

  /// A curved wall that the point is beyond, or within so many roundings of; else null.
  const Constraint* wall_near(const Eigen::Ref<const VectorXd>& variables, double roundings) const;

  /// The centre, with one slack of a block shrunk by that factor.
  VectorXd towards(std::size_t block, Index side, double factor) const;

  /// The bound at which a variable's logged slack is 0, or NaN.
  const VectorXd& bounds() const { return bounds_; }

 private:
  struct Part {
    std::vector<Index> slots;  ///< Of t. All but a simplex's last are also places in a latent point.
    bool is_simplex = false;
  };

  void add_block(const Region& region, const SlackBlock& block, MatrixXd& columns);
  void sort_walls(const Region& region, const MatrixXd& columns);

  // The variables are origin_ + columns_ t, where t has a slack or a plain coordinate in each slot.
  VectorXd origin_;
  Eigen::SparseMatrix<double> columns_;
  std::vector<Part> parts_;
  Eigen::Array<bool, Eigen::Dynamic, 1> is_logged_;
  VectorXd centre_;
  VectorXd centre_slacks_;
  VectorXd bounds_;
  Region latent_;
  std::vector<Constraint> curved_;
  double precision_;
  double smallest_;
};

}  // namespace carom::detail
