// Predictions from stored draws, with errors by batch means.
#include "carom/predict.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include "carom/error.hpp"
#include "engine/blocks.hpp"
#include "run/answers.hpp"
#include "summary/estimate.hpp"
#include "support/parallel.hpp"
#include "support/parameters.hpp"
#include "support/watch.hpp"

namespace carom {
namespace detail {
namespace {

/// The variance of the mean of `deviations`, from so many stretches of about equal length.
double variance_of_mean(const Eigen::ArrayXd& deviations, Eigen::Index batches) {
  const Eigen::Index count = deviations.size();
  batches = std::min(batches, count);
  double squares = 0;
  for (Eigen::Index k = 0; k < batches; ++k) {
    const Eigen::Index first = k * count / batches;
    squares += std::pow(deviations.segment(first, (k + 1) * count / batches - first).sum(), 2);
  }
  return squares * static_cast<double>(batches) / static_cast<double>(batches - 1) / std::pow(count, 2);
}

Estimate estimate_from_draws(std::string name, Eigen::ArrayXd values, Eigen::Index batches) {
  Estimate found{.name = std::move(name), .mean = values[0] + (values - values[0]).mean()};
  const Eigen::ArrayXd deviations = values - found.mean;
  const double variance = deviations.square().mean();
  if (variance != 0) {
    const double error = variance_of_mean(deviations, batches);
    const double between = (group_count - 1) * variance_of_mean(deviations, group_count);
    found.sd = std::sqrt(variance);
    found.mcse = std::sqrt(error);
    found.sd_mcse = std::sqrt(variance_of_mean(deviations.square() - variance, batches)) / (2 * found.sd);
    found.ess = variance / error;
    found.rhat = std::sqrt(variance / (variance - between));
  }
  set_quantiles(found, {values.data(), static_cast<std::size_t>(values.size())});
  return found;
}

}  // namespace
}  // namespace detail

std::vector<Estimate> predict(const Problem& problem, std::span<const double> draws, std::size_t chains,
                              const Options& options) {
  using namespace detail;
  check_new_rows(problem);
  const std::size_t width = parameter_count(problem);
  if (width == 0 || draws.size() % width != 0 || draws.size() / width < 2 * group_count)
    throw InputError("predictions need at least 32 draws, each with a value for every parameter");
  // Draws lie chain after chain, so a batch is whole blocks, which are independent, or part of a long chain.
  const auto batches = static_cast<Eigen::Index>(std::max<std::size_t>(ChainLayout(chains).blocks(), 32));
  std::vector<Estimate> estimates(prediction_count(problem));
  try {
    const Watch watch({.stop = options.stop});
    parallel_for(estimates.size(), options.threads, [&](std::size_t place) {
      const PathFunction prediction = prediction_at(problem, place);
      Eigen::ArrayXd values(draws.size() / width);
      for (Eigen::Index k = 0; k < values.size(); ++k)
        values[k] = prediction.evaluate(draws.subspan(k * width, width));
      estimates[place] = estimate_from_draws(prediction.name, std::move(values), batches);
    });
  } catch (const Stopped&) {
    return {};
  }
  return estimates;
}

}  // namespace carom
