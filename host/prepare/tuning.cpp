#include "prepare/tuning.hpp"

#include <cmath>

#include "carom/error.hpp"
#include "options/mention.hpp"
#include "prepare/pilot.hpp"

namespace carom::detail {
namespace {

/// The order of a tuning's numbers in ModelInfo::frame, which checkpoints store: it must not change.
template <class Visit>
void each_number(Tuning& tuning, Visit visit) {
  Frame& frame = tuning.frame;
  for (double* number : {&tuning.refresh_rate, &frame.sigma, &frame.data.value}) visit(*number);
  for (VectorXd* vector : {&frame.centre, &frame.data.slope})
    std::ranges::for_each(vector->data(), vector->data() + vector->size(), visit);
  for (MatrixXd* matrix : {&frame.basis, &frame.data.hessian, &tuning.starts})
    std::ranges::for_each(matrix->data(), matrix->data() + matrix->size(), visit);
}

/// The user's own axes, with one scale for all, so that a unit of time still crosses about one sd.
void unwhiten(Tuning& tuning, const Region& region) {
  const MatrixXd inverse_root = whitener(gram(region.basis));
  const MatrixXd shape =
      product(inverse_root, product(product(region.basis, inverse_root).transpose(), tuning.frame.basis));
  const VectorXd variances = spectrum(gram(shape)).values;
  if (!(variances.minCoeff() > 1e-12 * variances.maxCoeff()))
    throw InputError(
        "the posterior is over a million times longer than it is wide, which no chain can cross without "
        "preconditioning; leave out " +
        option("precondition", "none"));
  const double scale = std::sqrt(variances.mean());
  tuning.frame.basis = scale * region.basis;
  tuning.starts = product(shape, tuning.starts) / scale;
}

/// Beside a row of high leverage, the energy can rise like a wall where its expansion is flat.
void pull_starts_off_cliffs(Tuning& tuning, Energy& energy) {
  if (energy.is_quadratic() || energy.largest_leverage() < 1) return;
  const double allowed = 10 + static_cast<double>(tuning.frame.dimension());
  for (bool moved = true; moved;) {
    const VectorXd excess = energy.excess(tuning.frame, tuning.starts);
    moved = false;
    for (Index k = 0; k < excess.size(); ++k) {
      if (excess[k] < allowed) continue;
      tuning.starts.col(k) *= 0.7;
      moved = true;
    }
  }
}

}  // namespace

Tuning find_tuning(Energy& energy, const Region& region, Frame centre, const SetupSettings& settings,
                   std::uint64_t& evaluations) {
  Tuning tuning{std::move(centre)};
  Frame& frame = tuning.frame;
  tuning.starts = whiten_by_pilot(frame, energy, region.walls, settings.pilot, evaluations);
  tuning.refresh_rate = energy.is_linear_regression() ? 1 : usual_refresh_rate;  // Sigma moves only then.
  tuning.gradient = settings.gradient;
  const bool whitens = settings.precondition || region.basis.cols() == 0;
  if (!whitens) unwhiten(tuning, region);
  energy.expand(frame);
  if (const MatrixXd hessian = energy.is_linear_regression() ? frame.data.hessian : frame.total().hessian;
      whitens && !hessian.isZero(0)) {
    const MatrixXd rotation = spectrum(hessian).vectors;
    frame.move(VectorXd::Zero(frame.dimension()), rotation);
    tuning.starts = cross_product(rotation, tuning.starts);
  }
  widen_starts(tuning.starts, VectorXd::Zero(frame.dimension()), Walls(region.walls, frame));
  pull_starts_off_cliffs(tuning, energy);
  return tuning;
}

std::vector<double> pack_tuning(Tuning tuning) {
  std::vector<double> numbers = {static_cast<double>(tuning.gradient)};
  each_number(tuning, [&](double number) { numbers.push_back(number); });
  return numbers;
}

Tuning unpack_tuning(const std::vector<double>& numbers, const Region& region) {
  const Index dimension = std::max<Index>(region.basis.cols(), 1);
  Tuning tuning{{region.interior, MatrixXd(region.interior.size(), dimension), Expansion::zero(dimension)},
                MatrixXd(dimension, group_count),
                0,
                static_cast<Gradient>(numbers.front())};
  std::size_t next = 1;
  each_number(tuning, [&](double& number) { number = numbers[next++ % numbers.size()]; });
  if (next != numbers.size()) throw InputError("the checkpoint's coordinates do not fit this problem");
  return tuning;
}

}  // namespace carom::detail
