// A few chains that try plans for tested legs, and judge them by how far they jump for their work.
#pragma once

#include "prepare/harmonic.hpp"

namespace carom::detail {

struct LegTrial {
  LegPlan plan;
  double acceptance = 0;
  double reflections = 0;  ///< A test.
  double cost = 0;         ///< Of a test.
  MatrixXd samples;        ///< Of z: each chain's after its first test, then after its second, and so on.
  /// For each variable, the mean square of a test's change in it, and in its distance from its mean.
  Eigen::ArrayXd jumps[2];
};

class LegPilot {
 public:
  /// A user's function takes all of a run's chains at once, so more cost it nothing more.
  static Index chains_for(const Energy& energy);

  /// The chains are the fit's starts, and move them on.
  LegPilot(HarmonicFit& fit, const Energy& energy, const std::vector<Constraint>& walls,
           const PilotSettings& settings)
      : fit_(fit), energy_(energy), walls_(walls), settings_(settings) {}

  /// Call it whenever the fit's frame has changed. Earlier trials can then no longer be judged.
  void adopt_frame();

  LegTrial run(LegPlan plan, int tests);

  /// The tests that an effective sample of about the slowest variable takes, or of its square.
  double tests_per_ess(const LegTrial& trial, bool of_squares) const;

  const Workload& load() const { return load_; }
  std::uint64_t evaluations() const { return evaluations_; }

 private:
  void measure_jumps(LegTrial& trial, const MatrixXd& before);

  HarmonicFit& fit_;
  const Energy& energy_;
  const std::vector<Constraint>& walls_;
  PilotSettings settings_;
  Prepared prepared_;
  Workload load_;
  std::uint64_t trials_ = 0;
  std::uint64_t evaluations_ = 0;

  // Of all the trials in this frame, so that their noise is the same in each verdict.
  MatrixXd forms_;
  VectorXd middle_;
  double count_ = 0;
  Eigen::ArrayXd sums_[2];
  Eigen::ArrayXd squares_[2];
};

}  // namespace carom::detail
