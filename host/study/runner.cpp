// One chain of carom's or of a baseline, and the measurements taken along it.
#include "study/runner.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "carom/carom.hpp"
#include "study/hamiltonian.hpp"
#include "support/stopwatch.hpp"
#include "support/watch.hpp"

namespace carom::detail::study {
namespace {

constexpr int hmc_leapfrog_steps = 5;
constexpr double first_acceptance = 0.35;  // Walls put the best rate below that of smooth targets.
constexpr double warmup_share = 0.1;       // Chains start from about the posterior, so little is needed.

constexpr double fine_points_per_ess = 32;
constexpr double fewest_f2_points_per_ess = 2;
constexpr double most_fine_numbers = 1 << 24;
/// The rows that f2 may read in a run: its grid is thinned past the first, and it is left out past the
/// second.
constexpr double usual_f2_rows = 1e8;
constexpr double most_f2_rows = 4e8;

HamiltonianChain chain_for(const Target& target, const Method& method, std::uint64_t seed) {
  return {target, method.algorithm == Algorithm::hmc ? hmc_leapfrog_steps : 1, method.options.precondition,
          seed};
}

double mean_of(std::span<const double> values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

/// Recording the fine grid can take longer than a quick run itself. Such a run is timed again without it, and
/// over a longer time so that fixed costs fade too.
double seconds_unrecorded(const Problem& problem, Options options, double seconds) {
  const double numbers = static_cast<double>(options.draws_per_chain * (problem.names.size() + 10));
  if (seconds > 1e-6 * numbers) return seconds;  // A number takes well under a tenth of that.
  const double stretch = std::clamp(0.05 / seconds, 1.0, 8.0);
  options.time = stretch * *options.time;
  options.draws_per_chain = 0;
  const Result again = sample(problem, options);
  if (again.interrupted) throw Stopped{};
  return again.run.seconds.sampling / stretch;
}

/// Where an equality fixes the sum of the coefficients, f1 varies by rounding alone.
void drop_constant_f1(Measurements& all, std::size_t coefficients) {
  double if_independent = 0;
  for (std::size_t i = 0; i < coefficients; ++i)
    if_independent += all[i].variance / std::pow(coefficients, 2);
  Measurement& f1 = all[all.size() - 2];
  if (f1.variance <= 1e-10 * if_independent) f1 = {f1.mean};
}

}  // namespace

Runner::Runner(const Plan& plan, const Problem& problem, const Target* target,
               std::function<void()> on_progress)
    : plan_(plan), problem_(problem), target_(target), on_progress_(std::move(on_progress)) {
  const double wanted = plan.draws > 0 ? static_cast<double>(plan.draws) : plan.target_ess;
  draws_ = batch_count * static_cast<std::size_t>(std::ceil(wanted / batch_count));
  const auto fine = [&] { return static_cast<double>(draws_ * fine_per_draw_); };
  while (fine() < fine_points_per_ess * plan.target_ess &&
         2 * fine() * static_cast<double>(problem.names.size()) <= most_fine_numbers)
    fine_per_draw_ *= 2;

  if (!target || std::holds_alternative<Uniform>(problem.model)) return;
  const double rows =
      target->reads_rows() ? static_cast<double>(std::get<Regression>(problem.model).response.size()) : 0;
  double points = fine();
  for (f2_stride_ = 1; points * rows > usual_f2_rows && f2_stride_ < fine_per_draw_ &&
                       points / 2 >= fewest_f2_points_per_ess * plan.target_ess;
       f2_stride_ *= 2)
    points /= 2;
  if (points * rows > most_f2_rows) f2_stride_ = 0;
}

void Runner::check_in() const {
  if (plan_.stop && *plan_.stop) throw Stopped{};
  on_progress_();
}

Run Runner::run(const Arm& arm, std::uint64_t seed) const {
  check_in();
  Run run = arm.method.is_baseline() ? run_baseline(arm, seed) : run_process(arm, seed);
  drop_constant_f1(run.path, problem_.names.size());
  drop_constant_f1(run.draws, problem_.names.size());
  return run;
}

Run Runner::run_process(const Arm& arm, std::uint64_t seed) const {
  Options options = arm.method.options;
  options.sampler = sampler_of(arm.method.algorithm);
  options.seed = seed;
  options.chains = 1;
  options.threads = 1;
  options.device = Device::cpu;
  options.time = arm.length;
  options.warmup_time = warmup_share * arm.length;
  options.draws_per_chain = draws_ * fine_per_draw_;
  options.stop = plan_.stop;
  options.on_progress = [this](const Progress&) { on_progress_(); };
  const Result result = sample(problem_, options);
  if (result.interrupted) throw Stopped{};
  if (result.draws.per_chain != options.draws_per_chain) throw RunError("the run kept too few draws");

  const RunInfo& info = result.run;
  const auto epochs = [&](std::uint64_t evaluations) {
    return info.rows > 0 ? static_cast<double>(evaluations) / static_cast<double>(info.rows) : 0;
  };
  const auto [setup, warmup, sampling] = info.data_evaluations;
  Run run{.seed = seed,
          .seconds = info.seconds,
          .epochs = {epochs(setup), epochs(warmup), epochs(sampling)},
          .gradient = info.gradient,
          .refresh_rate = info.refresh_rate};
  if (info.legs > 0)
    run.acceptance = 1 - static_cast<double>(info.events.bounces) /
                             static_cast<double>(std::max<std::uint64_t>(info.events.candidates, 1));
  run.seconds.sampling = seconds_unrecorded(problem_, options, info.seconds.sampling);
  for (const Estimate& one : result.parameters)
    run.path.push_back({one.mean, one.sd * one.sd, one.mcse * one.mcse});
  measure_draws(result.draws, run);
  return run;
}

void Runner::measure_draws(const Draws& draws, Run& run) const {
  const std::size_t parameters = run.path.size();
  const std::size_t f2_stride = std::max<std::size_t>(f2_stride_, 1);
  BatchMeans f1(1, draws.per_chain / batch_count);
  BatchMeans f2(1, draws.per_chain / batch_count / f2_stride);
  BatchMeans spaced(parameters + 2, draws_ / batch_count);
  std::vector<double> values(parameters + 2);
  for (std::size_t k = 1; k <= draws.per_chain; ++k) {
    const std::span<const double> x(&draws.values[(k - 1) * parameters], parameters);
    values[parameters] = mean_of(x.first(problem_.names.size()));
    f1.add({&values[parameters], 1});
    if (k % f2_stride != 0) continue;
    if (f2_stride_ > 0) values.back() = -target_->energy(target_->coordinates_at(x));
    f2.add({&values.back(), 1});
    if (k % fine_per_draw_ != 0) continue;
    std::ranges::copy(x, values.begin());
    spaced.add(values);
    check_in();
  }
  run.path.insert(run.path.end(), {f1.measurements().front(), f2.measurements().front()});
  run.draws = spaced.measurements();
}

Run Runner::run_baseline(const Arm& arm, std::uint64_t seed) const {
  const auto spacing = static_cast<std::size_t>(std::ceil(arm.length / static_cast<double>(draws_)));
  const std::size_t iterations = spacing * draws_;
  Run run{.seed = seed};
  Stopwatch clock;
  HamiltonianChain chain = chain_for(*target_, arm.method, seed);
  const auto epochs = [&] { return target_->reads_rows() ? static_cast<double>(chain.evaluations()) : 0; };
  const std::size_t between_checks = target_->reads_rows() ? 8 : 1024;
  const auto step = [&](std::size_t iteration, double shrinkage) {
    if (iteration % between_checks == 0) check_in();
    return chain.step(shrinkage * *arm.step_size);
  };
  // A start far out in a steep tail refuses every full step, so some of warm-up's are short.
  for (std::size_t k = 0; static_cast<double>(k) < warmup_share * arm.length; ++k)
    step(k, k % 8 == 0 ? 0.1 : 1);
  run.seconds.warmup = clock.restart();
  run.epochs.warmup = epochs();

  std::vector<double> values(target_->parameters() + 2);
  BatchMeans all(values.size(), iterations / batch_count);
  BatchMeans spaced(values.size(), draws_ / batch_count);
  double accepted = 0;
  for (std::size_t k = 1; k <= iterations; ++k) {
    const bool moved = step(k, 1);
    accepted += moved;
    if (moved || k == 1) {
      const VectorXd x = target_->parameters_at(chain.position());
      std::copy_n(x.data(), x.size(), values.begin());
      values[x.size()] = x.head(target_->coefficients()).mean();
      if (f2_stride_ > 0) values.back() = -chain.energy();
    }
    all.add(values);
    if (k % spacing == 0) spaced.add(values);
  }
  run.seconds.sampling = clock.seconds();
  run.epochs.sampling = epochs() - run.epochs.warmup;
  run.path = all.measurements();
  run.draws = spaced.measurements();
  run.acceptance = accepted / static_cast<double>(iterations);
  return run;
}

double Runner::first_step(const Method& method, std::uint64_t seed) const {
  HamiltonianChain chain = chain_for(*target_, method, seed);
  // A step of this size moves about one sd along the narrowest of the axes.
  double size = method.options.precondition ? 1 : 1 / target_->own_axes().colwise().norm().maxCoeff();
  // Robbins and Monro's search, with gains that fall slowly enough to cross many powers of ten.
  for (int k = 1; k <= 1000; ++k) {
    check_in();
    size *= std::exp(2 * (chain.step(size) - first_acceptance) * std::pow(k, -0.6));
  }
  return size;
}

}  // namespace carom::detail::study
