// carom::sample: set-up, the run and its summary, one after the other.
#include <fmt/core.h>

#include "carom/carom.hpp"
#include "checkpoint/checkpoint.hpp"
#include "cluster/cluster.hpp"
#include "cluster/share.hpp"
#include "run/backend.hpp"
#include "run/checks.hpp"
#include "run/driver.hpp"
#include "summary/summary.hpp"
#include "support/stopwatch.hpp"
#include "support/watch.hpp"

namespace carom {
namespace detail {
namespace {

std::unique_ptr<Ensemble> make_ensemble(const Prepared& prepared, const ChainLayout& layout, Options options,
                                        Device device) {
  options.device = device;
  Cluster* cluster = Cluster::current();
  return cluster ? make_cluster_ensemble(*cluster, prepared.built_in, prepared.setting.shape, layout, options)
                 : make_rank_ensemble(prepared.built_in, layout, options, Seat());
}

void describe_ranks(Result& result, const Seat& seat, const ChainLayout& layout, const Options& options) {
  result.run.ranks = seat.ranks;
  result.run.threads = threads_of_rank(seat, options.threads);
  if (layout.blocks() < static_cast<std::size_t>(seat.ranks))
    result.warnings.push_back(fmt::format("{} chains keep only {} of the {} ranks busy; raise --chains",
                                          layout.chains(), layout.blocks(), seat.ranks));
}

}  // namespace
}  // namespace detail

Result sample(const Problem& problem, const Options& options) {
  using namespace detail;
  const Stopwatch clock;
  check_options(options);
  const Device device = choose_device(options);
  const std::size_t variables = problem.names.size() + 1;
  Checkpoint checkpoint(problem, options);
  const ChainLayout layout(checkpoint.chains() > 0 ? checkpoint.chains() : default_chains(device, variables));
  const Seat seat = Cluster::current() ? Cluster::current()->transport().seat() : Seat();
  check_memory(options, variables, layout.chains(), seat.ranks);
  if (options.on_progress) options.on_progress({});

  Prepared prepared;
  Setting& setting = prepared.setting;
  RunState state;
  bool complete = false;
  std::unique_ptr<Ensemble> ensemble;
  try {
    run_watched(options, [&] { prepared = checkpoint.prepare(problem, layout); });
    setting.costs.adapt_to(device);
    ensemble = make_ensemble(prepared, layout, options, device);
    state = checkpoint.resume(*ensemble);
    state.seconds.setup += clock.seconds();
    complete = drive(*ensemble, setting, options, layout, state, [&](RunState& reached, bool last) {
      checkpoint.between_rounds(reached, *ensemble, last, setting.warnings);
    });
  } catch (const Stopped&) {
    state.seconds.setup += clock.seconds();
  }

  setting.warnings.insert(setting.warnings.begin(), problem.warnings.begin(), problem.warnings.end());
  Result result = summarise(state, setting, options, layout);
  result.interrupted = !complete;
  result.run.device = device;
  if (ensemble) result.run.hardware = ensemble->hardware();
  describe_ranks(result, seat, layout, options);
  return result;
}

}  // namespace carom
