#include "prepare/sparse_centre.hpp"

#include <algorithm>
#include <cmath>

#include "geometry/region.hpp"
#include "prepare/prepared.hpp"

namespace carom::detail {
namespace {

/// One variable's law given the others, as the change t: exp(-slope t - curvature t^2 / 2) on -below < t <
/// above.
struct Conditional {
  double slope = 0;
  double curvature = 0;
  double below = INFINITY;
  double above = INFINITY;

  double stiffness(double t) const {
    return curvature + 1 / ((below + t) * (below + t)) + 1 / ((above - t) * (above - t));
  }

  /// With the barrier added, the minimum is close to the mean. These are Newton's steps, damped to stay
  /// inside.
  double middle() const {
    double t = 0;
    for (int iteration = 0; iteration < 100; ++iteration) {
      const double step = -(slope + curvature * t - 1 / (below + t) + 1 / (above - t)) / stiffness(t);
      t += std::clamp(step, -0.9 * (below + t), 0.9 * (above - t));
      if (step * step * stiffness(t) < 1e-2) break;
    }
    return t;
  }
};

class Sweeper {
 public:
  Sweeper(const Problem& problem, const std::vector<Gaussian::Entry>& precision,
          const std::vector<double>& mean)
      : constraints_(problem.constraints),
        mean_(mean),
        couplings_(problem.names.size()),
        walls_(problem.names.size()) {
    for (const auto& [row, column, value] : precision) {
      couplings_[row].push_back({column, value});
      if (row != column) couplings_[column].push_back({row, value});
    }
    for (std::size_t wall = 0; wall < constraints_.size(); ++wall)
      for (const auto& [i, coefficient] : constraints_[wall].terms)
        if (coefficient != 0) walls_[i].push_back({wall, coefficient});
  }

  /// Moves each variable in turn by change(i, its conditional law).
  template <class Change>
  void sweep(std::vector<double>& x, Change change) const {
    std::vector<double> forms(constraints_.size());
    for (std::size_t i = 0; i < x.size(); ++i)
      for (const auto& [wall, coefficient] : walls_[i]) forms[wall] += coefficient * x[i];
    for (std::size_t i = 0; i < x.size(); ++i) {
      if (i % 1024 == 0) check_in();
      Conditional law;
      for (const auto& [j, value] : couplings_[i]) {
        law.slope += value * (x[j] - mean_[j]);
        if (j == i) law.curvature = value;
      }
      for (const auto& [wall, coefficient] : walls_[i]) {
        const double to_lower = (constraints_[wall].lower - forms[wall]) / coefficient;
        const double to_upper = (constraints_[wall].upper - forms[wall]) / coefficient;
        law.below = std::min(law.below, -std::min(to_lower, to_upper));
        law.above = std::min(law.above, std::max(to_lower, to_upper));
      }
      const double step = change(i, law);
      x[i] += step;
      for (const auto& [wall, coefficient] : walls_[i]) forms[wall] += coefficient * step;
    }
  }

 private:
  const std::vector<Constraint>& constraints_;
  const std::vector<double>& mean_;
  std::vector<std::vector<Constraint::Term>> couplings_;
  std::vector<std::vector<Constraint::Term>> walls_;
};

/// Goes from an interior point most of the way to the mean or to the first wall, which sweeps would do
/// slowly.
void approach_mean(std::vector<double>& x, const std::vector<double>& mean,
                   const std::vector<Constraint>& constraints) {
  double share = 1;
  for (const Constraint& constraint : constraints) {
    double form = 0;
    double pace = 0;
    for (const auto& [i, coefficient] : constraint.terms) {
      form += coefficient * x[i];
      pace += coefficient * (mean[i] - x[i]);
    }
    if (pace != 0)
      share = std::min(share, 0.9 * ((pace > 0 ? constraint.upper : constraint.lower) - form) / pace);
  }
  for (std::size_t i = 0; i < x.size(); ++i) x[i] += share * (mean[i] - x[i]);
}

}  // namespace

SparseCentre find_sparse_centre(const Problem& problem, const std::vector<Gaussian::Entry>& precision,
                                const std::vector<double>& mean, std::uint64_t seed) {
  begin_step("examining the constraints");
  const Eigen::VectorXd interior = find_sparse_interior(problem);
  SparseCentre found{{interior.begin(), interior.end()}, std::vector<double>(problem.names.size())};
  if (!mean.empty()) approach_mean(found.centre, mean, problem.constraints);
  begin_step("finding the centre");
  const Sweeper sweeper(problem, precision, mean);
  const std::size_t most_sweeps =
      std::max<std::size_t>(30, 10'000'000 / (precision.size() + found.centre.size()));
  double largest_move = INFINITY;
  for (std::size_t sweep = 0; sweep < most_sweeps && largest_move > 0.01; ++sweep) {
    largest_move = 0;
    sweeper.sweep(found.centre, [&](std::size_t i, const Conditional& law) {
      const double step = law.middle();
      found.scale[i] = 1 / std::sqrt(law.stiffness(step));
      largest_move = std::max(largest_move, std::abs(step) / found.scale[i]);
      return step;
    });
  }
  for (std::uint32_t group = 0; group < group_count; ++group) {
    std::vector<double> x = found.centre;
    sweeper.sweep(x, [&](std::size_t i, const Conditional& law) {
      const double low = std::min(0.99 * law.below, 3 * found.scale[i]);
      const double high = std::min(0.99 * law.above, 3 * found.scale[i]);
      const double step = (low + high) * make_ticket<float>({seed, group}, Stream::setup, i).uniform - low;
      found.starts.push_back(step / found.scale[i]);
      return step;
    });
  }
  return found;
}

}  // namespace carom::detail
