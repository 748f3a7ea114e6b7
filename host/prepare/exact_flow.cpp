// The harmonic flow for a normal law: its own frame, and a short pilot that finds the posterior within the
// walls.
#include <cmath>

#include "prepare/harmonic.hpp"
#include "support/parallel.hpp"

namespace carom::detail {
namespace {

constexpr double normal_leg = 2;
constexpr double normal_time_per_ess = 1.5;

/// An sd's error bar cancels by its fourth power, even in double precision.
constexpr double most_remoteness = 1000;

double remoteness_of(const HarmonicFit& fit) {
  double most = 0;
  const MatrixXd values = product(fit.frame.basis, fit.starts);
  for (const auto variable : values.rowwise()) {
    const double mean = variable.mean();
    const double sd = (variable.array() - mean).matrix().stableNorm() / std::sqrt(values.cols() - 1);
    if (mean != 0) most = std::max(most, std::abs(mean) / sd);
  }
  return most;
}

/// Makes the normal law standard. False if it is too nearly flat in some direction.
bool standardise(const Energy& energy, Frame& frame) {
  for (int pass = 0; pass < 5; ++pass) {
    energy.expand_fixed(frame);
    const auto lower = cholesky(frame.fixed.hessian);
    if (!lower) return false;
    const MatrixXd inverse = invert_lower(*lower);
    // Forming a Hessian squares the condition number, so only a mild one is whitened to the last digits.
    const double condition =
        (inverse * frame.fixed.hessian.diagonal().cwiseSqrt().asDiagonal()).squaredNorm();
    const VectorXd shift = product(inverse, frame.fixed.slope);
    frame.basis = product(frame.basis, inverse.transpose());
    frame.centre -= product(frame.basis, shift);
    if (condition * (1 + shift.norm()) < 1e8 || (pass > 0 && condition < 1e8)) return true;
  }
  return false;
}

/// Runs each chain on for one stage. Returns its reflections in a unit of time, or infinity if some chain
/// needed over `most` of them.
double run_normal_stage(const Prepared& prepared, const PilotSettings& settings, int stage, double most,
                        MatrixXd& positions) {
  constexpr double length = 2 * normal_leg;
  const Shape shape = prepared.info.shape;
  const CpuKernel kernel = settings.make_kernel(prepared.built_in);
  const Round round{settings.seed_of_stage(stage), length, prepared.info.refresh_rate, true};
  VectorXd reflections(positions.cols());
  parallel_for(positions.cols(), settings.threads, [&](std::size_t chain) {
    const auto column = static_cast<Index>(chain);
    VectorXd record = VectorXd::Zero(static_cast<Index>(shape.record_size()));
    auto position = record.segment(static_cast<Index>(shape.position()), shape.dimension);
    position = positions.col(column);
    double steps_left = most * length + 256;
    const Pacing pacing{64, [&] {
                          check_in();
                          return (steps_left -= 64) < 0;
                        }};
    const Batch batch{static_cast<std::uint32_t>(chain), 1, record.data()};
    const bool finished = kernel(round, batch, batch.first_chain, batch.first_chain + 1, pacing);
    reflections[column] = finished ? record[Field::reflections] : INFINITY;
    positions.col(column) = position;
  });
  return reflections.mean() / length;
}

}  // namespace

std::optional<HarmonicFit> fit_exact_flow(Energy& energy, const Region& region,
                                          const std::optional<Frame>& centre, const SetupSettings& settings) {
  begin_step("whitening the normal law");
  const VectorXd start = centre ? centre->centre : region.interior;
  HarmonicFit fit{.frame = {start, centre ? centre->basis : region.basis},
                  .plan = {0, 0, normal_leg},
                  .time_per_ess = normal_time_per_ess};
  if (!standardise(energy, fit.frame)) return {};
  const MatrixXd& root = energy.normal_root().root;
  fit.inside = cross_product(fit.frame.basis, cross_product(root, product(root, start - fit.frame.centre)));
  if (fit.frame.basis.isZero(0)) fit.inside.setZero();
  const Walls walls(region.walls, fit.frame);
  if (!centre) fit.inside *= 1 - std::min(1.0, 0.9 * walls.room(fit.inside, -fit.inside));
  fit.starts = fit.inside.replicate(1, group_count);

  const Workload load = workload_of(energy, region.walls, fit.frame, 32);
  const auto most_reflections = [&](double reflections) {
    if (settings.dynamics.sampler == Sampler::harmonic) return 50 + 5 * load.forms;
    return (straight_forecast(load, reflections) / fit.time_per_ess - load.new_leg() / normal_leg) /
           load.harmonic_reflection();
  };
  begin_step("finding the posterior");
  const Prepared prepared =
      make_harmonic_model(energy, region.walls, fit, fit.least_float_bits(), false, settings.pilot.threads);
  // A start far out sheds about half of its energy with each leg, and meets more walls meanwhile.
  double last_energy = fit.inside.squaredNorm();
  for (int stage = 0; stage < 40; ++stage) {
    fit.reflections =
        run_normal_stage(prepared, settings.pilot, stage, 5 * most_reflections(INFINITY), fit.starts);
    if (!std::isfinite(fit.reflections)) return {};
    const double energy_now = fit.starts.colwise().squaredNorm().mean();
    if (stage > 0 && energy_now > 0.8 * last_energy) break;
    last_energy = energy_now;
  }
  if (fit.reflections > most_reflections(fit.reflections)) return {};
  fit.remoteness = remoteness_of(fit);
  if (!(fit.remoteness < most_remoteness) || (settings.float_bits == 32 && fit.least_float_bits() == 64))
    return {};

  const VectorXd step = fit.starts.rowwise().mean() - fit.inside;
  fit.inside += std::min(1.0, 0.999 * walls.room(fit.inside, step)) * step;
  widen_starts(fit.starts, fit.inside, walls);
  return fit;
}

}  // namespace carom::detail
