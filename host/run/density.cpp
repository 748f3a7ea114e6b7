// A run on a user's log density.
#include "carom/density.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "carom/error.hpp"
#include "cpu/built_in.hpp"
#include "options/dynamics.hpp"
#include "options/mention.hpp"
#include "prepare/density_setup.hpp"
#include "run/checks.hpp"
#include "run/run.hpp"
#include "support/limits.hpp"

namespace carom {
namespace detail {
namespace {

void check_density_run(const Problem& domain, const LogDensity& density, const Options& options) {
  check_options(options);
  if (!density.evaluate) throw InputError("the log density needs something to evaluate");
  if (!std::holds_alternative<Uniform>(domain.model) || domain.names.empty())
    throw InputError("the domain of a log density must be a uniform problem that has variables");
  if (domain.names.size() > limits::dense_dimension)
    throw InputError(fmt::format("the problem has {} variables, and the limit is {}", domain.names.size(),
                                 limits::dense_dimension));
  if (const Sampler sampler = choose_dynamics(options).sampler;
      sampler != Sampler::automatic && sampler != Sampler::harmonic)
    throw InputError(
        fmt::format("only tested legs can take a log density. Leave out {}, and what only straight flight "
                    "has, such as {} and {}",
                    option("sampler"), option("refresh_rate"), option("events")));
  if (options.device == Device::cuda || !options.gpus.empty() || options.float_bits == 32)
    throw InputError(
        fmt::format("chains on a log density run on the CPU in double precision, wherever its function runs. "
                    "Leave out {}, {} and {}",
                    option("device"), option("gpus"), option("float")));
  if (!options.checkpoint.empty())
    throw InputError("a checkpoint cannot tell whether your log density has changed, so it cannot have one");
}

/// Enough to share a call's overhead, and few enough that set-up and warm-up cost less than sampling.
std::size_t chains_for_density(double target_ess) {
  return std::bit_floor(static_cast<std::size_t>(std::clamp(target_ess / 128, 64.0, 1024.0)));
}

}  // namespace
}  // namespace detail

Result sample(const Problem& domain, const LogDensity& density, const Options& options) {
  using namespace detail;
  check_density_run(domain, density, options);
  const std::size_t chains = options.chains > 0 ? options.chains : chains_for_density(options.target_ess);
  DensityCalls calls(density, domain.names, static_cast<Index>(chains));
  Options chosen = options;
  chosen.sampler = Sampler::harmonic;
  chosen.device = Device::cpu;
  chosen.threads = 1;
  Result result = run({.problem = &domain,
                       .variables = domain.names.size(),
                       .prepare =
                           [&](const SetupSettings& settings) {
                             return prepare_density(domain, calls, density.starts, settings);
                           },
                       .own_program =
                           [](Prepared& prepared) {
                             return Program{prepared.info.shape, built_in_cpu_kernel(prepared.built_in),
                                            nullptr, prepared.built_in.own_pass.team};
                           },
                       .chains = chains,
                       .stays_on_this_thread = true},
                      std::move(chosen));
  calls.judge(result);
  return result;
}

}  // namespace carom
