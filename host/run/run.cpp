#include "run/run.hpp"

#include <fmt/core.h>

#include "carom/carom.hpp"
#include "checkpoint/checkpoint.hpp"
#include "cluster/cluster.hpp"
#include "options/dynamics.hpp"
#include "options/mention.hpp"
#include "run/backend.hpp"
#include "run/checks.hpp"
#include "run/schedule.hpp"
#include "run/stages.hpp"
#include "summary/summary.hpp"
#include "support/stopwatch.hpp"

namespace carom {
namespace detail {
namespace {

Seat seat_in(const Cluster* cluster) { return cluster ? cluster->transport().seat() : Seat(); }

void describe_options(RunInfo& run, const Options& options, const Seat& seat) {
  run.seed = options.seed;
  run.sampler = options.sampler;
  run.ranks = seat.ranks;
  run.threads = threads_of_rank(seat, options.threads);
}

class Assembly {
 public:
  Assembly(const Subject& subject, Options options)
      : subject_(subject),
        options_(std::move(options)),
        hardware_(choose_hardware(options_)),
        cluster_(subject.own_program ? nullptr : Cluster::current()),
        checkpoint_(options_.checkpoint, options_.checkpoint_seconds),
        asked_(options_),
        layout_(options_.chains > 0 ? options_.chains : usual_chains(hardware_.device, subject.variables)) {
    options_.sampler = choose_dynamics(options_).sampler;
    const Origin* saved = checkpoint_.origin();
    if (saved && options_.sampler == Sampler::automatic)
      options_.sampler = is_harmonic(saved->fingerprint) ? Sampler::harmonic : Sampler::bps;
    settle(saved ? saved->chains : layout_.chains());
    if (saved) claim_checkpoint();
  }

  Result run() {
    bool complete = false;
    try {
      set_up();
      state_.seconds.setup += clock_.seconds();
      complete =
          drive(*ensemble_, prepared_.info, driving_, layout_, state_, [&](RunState& reached, bool last) {
            checkpoint_.between_rounds(reached, *ensemble_, last, prepared_.info.warnings);
          });
    } catch (const Stopped&) {
      state_.seconds.setup += clock_.seconds();
    }
    return report(complete);
  }

 private:
  /// What follows from the number of chains and the sampler. It is done early, to refuse what is too large,
  /// and again if set-up changes either.
  void settle(std::size_t chains) {
    layout_ = ChainLayout(chains);
    if (asked_.draws_per_chain == 0)
      options_.draws_per_chain = options_.total_draws / chains + (options_.total_draws % chains > 0);
    if (asked_.max_events == 0 && options_.sampler != Sampler::automatic &&
        options_.sampler != Sampler::harmonic)
      options_.max_events = options_.spare_events;
    driving_ = driver_settings(options_);
    driving_.recording.joins_draws = asked_.chains == 0 && asked_.draws_per_chain == 0;
    // A checkpoint brings every rank's chains to this one.
    const std::size_t sharers = options_.checkpoint.empty() ? seat_in(cluster_).ranks : 1;
    check_memory(driving_.recording, subject_.variables, chains, (chains + sharers - 1) / sharers);
  }

  void claim_checkpoint() {
    if (!options_.checkpoint.empty())
      checkpoint_.claim(take_fingerprint(*subject_.problem, options_), options_.chains);
  }

  void set_up() {
    SetupSettings settings = setup_settings(options_);
    settings.device = hardware_.device;
    const Origin* saved = checkpoint_.origin();
    if (saved) {
      settings.float_bits = saved->float_bits;
      settings.frame = saved->frame;
    }
    if (options_.on_progress) options_.on_progress({});
    run_watched(driving_.observer, [&] { prepared_ = subject_.prepare(settings); });
    ModelInfo& info = prepared_.info;
    options_.sampler = info.sampler;
    if (info.legs > 0) {
      if (options_.device == Device::cuda)
        throw InputError("the checkpoint is of tested legs, which do not run on a GPU; use " +
                         option("device", "cpu"));
      hardware_.device = Device::cpu;
    }
    if (!saved) {
      settle(options_.chains > 0
                 ? options_.chains
                 : default_chains(hardware_.device, subject_.variables, info, driving_.length));
      claim_checkpoint();
    }
    checkpoint_.reconcile(info, driving_.recording.function_shape(), layout_);
    info.costs.adapt_to(hardware_.device);
    ensemble_ = make_ensemble();
    state_ = checkpoint_.resume(*ensemble_);
    if (checkpoint_.has_biased_sums())
      Schedule(info, driving_.length, driving_.recording, layout_).sample_afresh(state_);
  }

  std::unique_ptr<Ensemble> make_ensemble() {
    if (cluster_)
      return make_cluster_ensemble(*cluster_, rank_backend(), prepared_.built_in, prepared_.info.shape,
                                   layout_, hardware_);
    return make_seat_ensemble(
        subject_.own_program ? subject_.own_program(prepared_) : built_in_program(prepared_.built_in),
        layout_, hardware_);
  }

  Result report(bool complete) const {
    Result result =
        summarise(state_, prepared_.info, driving_.length, driving_.recording, layout_, hardware_.threads);
    if (const Problem* problem = subject_.problem)
      result.warnings.insert(result.warnings.begin(), problem->warnings.begin(), problem->warnings.end());
    result.interrupted = !complete;
    describe_options(result.run, options_, seat_in(cluster_));
    result.run.device = hardware_.device;
    if (ensemble_) result.run.hardware = ensemble_->hardware();
    if (layout_.blocks() < static_cast<std::size_t>(result.run.ranks))
      result.warnings.push_back(fmt::format("{} chains keep only {} of the {} ranks busy; raise {}",
                                            layout_.chains(), layout_.blocks(), result.run.ranks,
                                            option("chains")));
    return result;
  }

  Stopwatch clock_;
  const Subject& subject_;
  Options options_;
  Hardware hardware_;
  Cluster* cluster_;
  Checkpoint checkpoint_;
  const Options asked_;
  ChainLayout layout_;
  DriverSettings driving_;
  Prepared prepared_;
  std::unique_ptr<Ensemble> ensemble_;
  RunState state_;
};

}  // namespace

Subject subject_of(const Problem& problem) {
  return {&problem, problem.names.size() + 1,
          [&problem](const SetupSettings& settings) { return prepare(problem, settings); }};
}

Result run(const Subject& subject, Options options) {
  check_options(options);
  return Assembly(subject, std::move(options)).run();
}

Result result_without_sampling(const Problem& problem, const Options& options, double seconds) {
  Result result{.trustworthy = false, .interrupted = true};
  describe_options(result.run, options, seat_in(Cluster::current()));
  result.run.chains = options.chains;
  if (options.chains == 0 && !problem.names.empty())
    result.run.chains = usual_chains(choose_hardware(options).device, subject_of(problem).variables);
  result.run.seconds.setup = seconds;
  return result;
}

}  // namespace detail

Result sample(const Problem& problem, const Options& options) {
  return detail::run(detail::subject_of(problem), options);
}

}  // namespace carom
