#include "prepare/pilot.hpp"

#include <algorithm>
#include <cmath>

#include "carom/error.hpp"
#include "prepare/velocity_covariance.hpp"
#include "support/design.hpp"
#include "support/families.hpp"
#include "support/parallel.hpp"

namespace carom::detail {
namespace {

constexpr Index pilot_chains = 32;
constexpr double time_between_samples = 2;
constexpr std::uint32_t steps_between_check_ins = 8192;

/// Positions of the pilot's chains, a row for each sample, in two independent halves.
struct Samples {
  MatrixXd halves[2];
};

struct SampleSpread {
  VectorXd mean;
  Spectrum covariance;
};

/// Eigenvalues that noise alone could have spread (the Marchenko-Pastur bulk) are pooled, so that a frame
/// that is already right stays right. The noise is measured from the difference between the halves.
SampleSpread estimate_spread(const Samples& samples) {
  const auto count = static_cast<double>(samples.halves[0].rows());
  const VectorXd mean = (samples.halves[0] + samples.halves[1]).colwise().sum() / (2 * count);
  MatrixXd covariances[2];
  for (int half = 0; half < 2; ++half)
    covariances[half] = gram(samples.halves[half].rowwise() - mean.transpose()) / count;
  SampleSpread spread{mean, spectrum((covariances[0] + covariances[1]) / 2)};
  VectorXd& values = spread.covariance.values;
  const double aspect = static_cast<double>(mean.size()) * (covariances[0] - covariances[1]).squaredNorm() /
                        (4 * values.sum() * values.sum());
  const double low = std::pow(std::max(0.0, 1 - 1.1 * std::sqrt(aspect)), 2);
  const double high = std::pow(1 + 1.1 * std::sqrt(aspect), 2);
  const double level = aspect < 0.25 ? values[values.size() / 2] : values.mean();
  const auto in_bulk = [&](double value) { return value >= low * level - 1e-9 && value <= high * level; };
  double sum = 0;
  double members = 0;
  for (const double value : values) {
    sum += in_bulk(value) ? value : 0;
    members += in_bulk(value);
  }
  for (double& value : values) value = std::max(in_bulk(value) ? sum / members : value, 1e-4 * level);
  return spread;
}

MatrixXd power(const Spectrum& matrix, double exponent) {
  return product(matrix.vectors * matrix.values.array().pow(exponent).matrix().asDiagonal(),
                 matrix.vectors.transpose());
}

class Pilot {
 public:
  Pilot(Index dimension, const PilotSettings& settings)
      : settings_(settings), positions_(MatrixXd::Zero(dimension, pilot_chains)) {}

  /// Runs on for about `wanted` samples, after a quarter as long to settle.
  Samples run(const Prepared& prepared, Index wanted, double refresh_rate = usual_refresh_rate) {
    const Shape shape = prepared.info.shape;
    std::vector<double> records(pilot_chains * shape.record_size());
    using Strided = Eigen::Map<MatrixXd, 0, Eigen::OuterStride<>>;
    Strided positions(&records[shape.position()], shape.dimension, pilot_chains,
                      Eigen::OuterStride<>(static_cast<Index>(shape.record_size())));
    positions = positions_;
    const CpuKernel kernel = settings_.make_kernel(prepared.built_in);
    const Pacing pacing{steps_between_check_ins, [] {
                          check_in();
                          return false;
                        }};

    const Index rounds = std::max<Index>(wanted / pilot_chains, 4);
    Samples samples;
    for (MatrixXd& half : samples.halves) half.resize(rounds * pilot_chains / 2, shape.dimension);
    // The main chains have the user's seed, so the pilot's streams must differ from theirs.
    const std::uint64_t seed = settings_.seed_of_stage(++stage_);
    parallel_for(pilot_chains, settings_.threads, [&](std::size_t chain) {
      const Batch batch{static_cast<std::uint32_t>(chain), 1, &records[chain * shape.record_size()]};
      for (Index k = -1; k < rounds; ++k) {
        const Round round{seed, time_between_samples * (k < 0 ? static_cast<double>(rounds) / 4 : 1),
                          refresh_rate, k < 0};
        kernel(round, batch, batch.first_chain, batch.first_chain + 1, pacing);
        if (k >= 0)
          samples.halves[chain % 2].row(static_cast<Index>(chain) / 2 * rounds + k) =
              positions.col(static_cast<Index>(chain));
      }
    });
    for (Index chain = 0; chain < pilot_chains; ++chain) {
      const double* record = &records[chain * shape.record_size()];
      evaluations += static_cast<std::uint64_t>(record[Field::evaluations]);
      if (record[Field::fault_ratio] != 0)
        throw RunError("a rate exceeded its bound during set-up; please report this");
    }
    positions_ = positions;
    return samples;
  }

  void move(const VectorXd& shift, const MatrixXd& inverse) {
    positions_ = product(inverse, positions_.colwise() - shift);
  }
  const MatrixXd& positions() const { return positions_; }

  std::uint64_t evaluations = 0;

 private:
  PilotSettings settings_;
  MatrixXd positions_;
  std::uint64_t stage_ = 0;
};

MatrixXd normal_positions(Index dimension, std::uint64_t seed) {
  MatrixXd positions(dimension, group_count);
  for (Index i = 0; i < positions.size(); ++i)
    positions(i) = normal_pair(make_ticket<double>({seed, 0}, Stream::setup, i)).first;
  return positions;
}

/// Whether the expansion describes the posterior well enough to shape the frame. It costs far less than the
/// rows.
bool surrogate_will_do(Energy& energy, Frame& frame) {
  if (energy.is_quadratic()) return true;
  const Regression& data = *energy.regression();
  const double limit =
      facts_of(data.family).span * (data.response.size() * column_count(data) > 200'000 ? 3 : 1.2);
  // The last expansion was in much the same frame, which is near enough to save a pass over the rows.
  if (energy.largest_leverage() < limit) return true;
  energy.expand(frame);
  return energy.largest_leverage() < limit;
}

}  // namespace

MatrixXd whiten_by_pilot(Frame& frame, Energy& energy, const std::vector<Constraint>& walls,
                         const PilotSettings& settings, std::uint64_t& evaluations) {
  const Index dimension = frame.dimension();
  ModelChoices choices{.surrogate = surrogate_will_do(energy, frame), .threads = settings.threads};
  if (choices.surrogate && walls.empty()) return normal_positions(dimension, settings.seed);

  begin_step("learning the shape");
  Pilot pilot(dimension, settings);
  const Index quick = choices.surrogate ? std::clamp<Index>(8 * dimension, 256, 4096) : 256;
  const Index thorough = choices.surrogate ? std::clamp<Index>(64 * dimension, 1024, 16384) : 1024;
  const auto whiten = [&](const VectorXd& mean, const Spectrum& covariance) {
    frame.move(mean, power(covariance, 0.5));
    pilot.move(mean, power(covariance, -0.5));
  };
  bool nearly_round = false;
  for (int stage = 0; stage < 40; ++stage) {
    if (!choices.surrogate && stage > 0) energy.expand(frame);
    choices.float_bits = !choices.surrogate && is_too_steep_for_float(energy) ? 64 : 32;
    // Rotating the Hessian onto the axes makes its events cheap.
    const MatrixXd rotation = spectrum(frame.total().hessian).vectors;
    frame.move(VectorXd::Zero(dimension), rotation);
    pilot.move(VectorXd::Zero(dimension), rotation.transpose());

    const Prepared prepared = make_global_model(energy, walls, frame, choices);
    const Samples samples = pilot.run(prepared, nearly_round ? thorough : quick);
    const auto [mean, covariance] = estimate_spread(samples);
    whiten(mean, covariance);
    const bool is_round = covariance.values.maxCoeff() < 4 && covariance.values.minCoeff() > 0.16;
    if (is_round && nearly_round) {
      // Skewness that rows of high leverage cause is left alone: more speed there would cost more in
      // candidates.
      if (!choices.surrogate) break;
      MatrixXd all(2 * samples.halves[0].rows(), dimension);
      all << samples.halves[0], samples.halves[1];
      whiten(VectorXd::Zero(dimension),
             spectrum(velocity_covariance(product(all, power(covariance, -0.5)), frame.basis)));
      break;
    }
    nearly_round = is_round;
  }
  evaluations += pilot.evaluations;
  return pilot.positions().leftCols(group_count);
}

void polish_by_pilot(Frame& frame, const std::function<Prepared()>& make, const PilotSettings& settings) {
  begin_step("learning the shape");
  Pilot pilot(frame.dimension(), settings);
  for (int stage = 0; stage < 4; ++stage) {
    const auto [mean, covariance] = estimate_spread(
        pilot.run(make(), std::max<Index>(64 * frame.dimension(), 1024), billiard_refresh_rate));
    frame.centre += frame.basis * mean;
    frame.basis = product(frame.basis, power(covariance, 0.5));
    pilot.move(mean, power(covariance, -0.5));
    if (covariance.values.maxCoeff() < 2 && covariance.values.minCoeff() > 0.5) break;
  }
}

}  // namespace carom::detail
