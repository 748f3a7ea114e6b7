#include "prepare/leg_pilot.hpp"

#include "simd/pass.hpp"
#include "support/parallel.hpp"

namespace carom::detail {

Index LegPilot::chains_for(const Energy& energy) {
  return energy.density() ? std::clamp<Index>(energy.density()->width(), 32, 1024) : 32;
}

void LegPilot::adopt_frame() {
  const int float_bits = energy_.density() ? 64 : fit_.least_float_bits();
  prepared_ = {};
  prepared_ = make_harmonic_model(energy_, walls_, fit_, float_bits, false, settings_.threads);
  load_ = workload_of(energy_, walls_, fit_.frame, float_bits);
  evaluations_ += energy_.is_quadratic() ? 0 : energy_.rows().response.size();
  forms_ = fit_.frame.basis;
  for (auto form : forms_.rowwise()) form.stableNormalize();
  count_ = 0;
  for (int k = 0; k < 2; ++k) sums_[k] = squares_[k] = Eigen::ArrayXd::Zero(forms_.rows());
}

LegTrial LegPilot::run(LegPlan plan, int tests) {
  std::visit(
      [&](auto& model) {
        if constexpr (requires { model.plan; }) {
          model.plan = plan;
          model.shows_coordinates = true;
        }
      },
      prepared_.built_in.model);
  const CpuKernel kernel = settings_.make_kernel(prepared_.built_in);
  const Shape shape = prepared_.info.shape;
  const auto chains = static_cast<std::uint32_t>(fit_.starts.cols());
  MatrixXd records = MatrixXd::Zero(static_cast<Index>(shape.record_size()), chains);
  auto positions = records.middleRows(static_cast<Index>(shape.position()), shape.dimension);
  positions = fit_.starts;
  MatrixXd draws(shape.variables, Index{chains} * tests);
  // The main chains have the user's seed, so the pilot's streams must differ from theirs.
  Round round{settings_.seed_of_stage(++trials_), static_cast<double>(tests)};
  round.grids[0] = {0.5, 1, static_cast<std::uint32_t>(tests), chains};
  const Batch batch{0, chains, records.data(), {draws.data()}};
  const Pacing pacing{8192, [] {
                        check_in();
                        return false;
                      }};
  const std::uint32_t share = energy_.density() ? chains : team_size;
  parallel_for(chains / share, settings_.threads, [&](std::size_t team) {
    const auto first = static_cast<std::uint32_t>(team * share);
    kernel(round, batch, first, first + share, pacing);
  });

  const auto a_test = [&](int field) { return records.row(field).mean() / tests; };
  LegTrial trial{plan, 1 - a_test(Field::bounces), a_test(Field::reflections)};
  trial.cost = load_.test(plan) + trial.reflections * load_.harmonic_reflection();
  trial.samples.resize(shape.dimension, draws.cols());
  for (Index k = 0; k < draws.cols(); ++k)
    trial.samples.col(k % tests * chains + k / tests) = draws.col(k).head(shape.dimension);
  evaluations_ += static_cast<std::uint64_t>(records.row(Field::evaluations).sum());
  measure_jumps(trial, fit_.starts);
  fit_.starts = positions;
  return trial;
}

void LegPilot::measure_jumps(LegTrial& trial, const MatrixXd& before) {
  const Index count = trial.samples.cols();
  MatrixXd path(before.rows(), before.cols() + count);
  path << before, trial.samples;
  MatrixXd values = product(forms_, path);
  if (count_ == 0) middle_ = values.rightCols(count).rowwise().mean();
  values.colwise() -= middle_;
  count_ += static_cast<double>(count);
  for (int k = 0; k < 2; ++k) {
    trial.jumps[k] = (values.rightCols(count) - values.leftCols(count)).rowwise().squaredNorm() /
                     static_cast<double>(count);
    sums_[k] += values.rightCols(count).rowwise().sum().array();
    squares_[k] += values.rightCols(count).rowwise().squaredNorm().array();
    values = values.cwiseAbs();
  }
}

/// As if correlations fell geometrically. The slowest of many noisy figures is mostly noise, so this takes a
/// high power's mean.
double LegPilot::tests_per_ess(const LegTrial& trial, bool of_squares) const {
  const Eigen::ArrayXd variances = squares_[of_squares] / count_ - (sums_[of_squares] / count_).square();
  const Eigen::ArrayXd tests = (4 * variances / (trial.jumps[of_squares] + 1e-4 * variances) - 1).max(0.3);
  const double varying = static_cast<double>((variances > 0).count());
  return varying > 0 ? std::pow((variances > 0).select(tests.square().cube(), 0).sum() / varying, 1.0 / 6)
                     : 1;
}

}  // namespace carom::detail
