#include "run/run.hpp"

#include <fmt/core.h>

#include "carom/carom.hpp"
#include "checkpoint/checkpoint.hpp"
#include "cluster/cluster.hpp"
#include "cuda.hpp"
#include "options/dynamics.hpp"
#include "options/mention.hpp"
#include "run/answers.hpp"
#include "run/backend.hpp"
#include "run/checks.hpp"
#include "run/placement.hpp"
#include "run/schedule.hpp"
#include "run/stages.hpp"
#include "summary/summary.hpp"
#include "support/parameters.hpp"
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
        hardware_(first_hardware()),
        cluster_(subject.own_program ? nullptr : Cluster::current()),
        checkpoint_(options_.checkpoint, options_.checkpoint_seconds),
        asked_(options_),
        answers_(subject.problem ? answers_of(*subject.problem) : std::vector<PathFunction>()),
        chains_(options_.chains > 0 ? options_.chains : usual_chains(hardware_.device, subject.variables)) {
    if (subject.chains > 0) options_.chains = chains_ = subject.chains;
    options_.sampler = choose_dynamics(options_).sampler;
    const Origin* saved = checkpoint_.origin();
    if (saved && options_.sampler == Sampler::automatic)
      options_.sampler = sampler_chosen(saved->fingerprint);
    settle(saved ? saved->chains : chains_);
    if (saved) claim_checkpoint();
  }

  Result run() {
    bool complete = false;
    try {
      set_up();
      state_.seconds.setup += clock_.seconds();
      Driven driven = drive_on();
      if (driven == Driven::warmed_up) {
        branch();
        driven = drive_on();
      }
      complete = driven == Driven::complete;
    } catch (const Stopped&) {
      state_.seconds.setup += clock_.seconds();
    }
    return report(complete);
  }

 private:
  /// Even to look for a GPU takes longer than many runs, so that waits for set-up's forecast. A user's own
  /// target has none, and its data may be where only a GPU can read them.
  bool device_goes_by_work() const {
    return options_.device == Device::automatic && options_.gpus.empty() && !subject_.own_program;
  }

  Hardware first_hardware() const {
    Options options = options_;
    if (device_goes_by_work()) options.device = Device::cpu;
    return choose_hardware(options);
  }

  void settle_device(const ModelInfo& info, std::size_t chains) {
    const Seat seat = seat_in(cluster_);
    if (device_goes_by_work() && gpu_is_quicker(info, driving_.length, chains,
                                                threads_of_rank(seat, options_.threads) * seat.node_ranks))
      hardware_.device = choose_device(Device::automatic, {});
    if (hardware_.device == Device::cuda && options_.device != Device::cuda && info.costs.passes > 0 &&
        !why_no_cublas().empty())
      hardware_.device = Device::cpu;
  }

  /// What follows from the number of chains and the sampler. It is done early, to refuse what is too large,
  /// and again if set-up changes either.
  void settle(std::size_t chains) {
    chains_ = chains;
    if (asked_.draws_per_chain == 0)
      options_.draws_per_chain = options_.total_draws / chains + (options_.total_draws % chains > 0);
    if (asked_.max_events == 0 && options_.sampler != Sampler::automatic &&
        options_.sampler != Sampler::harmonic)
      options_.max_events = options_.spare_events;
    driving_ = driver_settings(options_);
    driving_.recording.joins_draws = asked_.chains == 0 && asked_.draws_per_chain == 0;
    if (!answers_.empty()) record_answers(driving_.recording);
    // A checkpoint brings every rank's chains to this one.
    const std::size_t sharers = options_.checkpoint.empty() ? seat_in(cluster_).ranks : 1;
    check_memory(driving_.recording, subject_.variables, chains, (chains + sharers - 1) / sharers);
  }

  /// Tested legs move once in a unit of time, and straight flight takes several for an effective sample.
  void record_answers(Recording& recording) const {
    recording.answers = answers_;
    recording.derived = subject_.problem->derived.size();
    if (recording.functions.empty()) recording.function_step = 1;
  }

  void claim_checkpoint() {
    if (!options_.checkpoint.empty())
      checkpoint_.claim(take_fingerprint(*subject_.problem, options_), options_.chains);
  }

  void set_up() {
    SetupSettings settings = setup_settings(options_);
    const Origin* saved = checkpoint_.origin();
    if (saved) {
      settings.float_bits = saved->float_bits;
      settings.frame = saved->frame;
    }
    if (options_.on_progress) options_.on_progress({});
    if (subject_.stays_on_this_thread) {
      const Watch watch(driving_.observer);
      prepared_ = subject_.prepare(settings);
    } else {
      run_watched(driving_.observer, [&] { prepared_ = subject_.prepare(settings); });
    }
    ModelInfo& info = prepared_.info;
    options_.sampler = info.sampler;
    settle_device(info, saved ? saved->chains : options_.chains);
    if (!saved) {
      settle(options_.chains > 0
                 ? options_.chains
                 : default_chains(hardware_.device, subject_.variables, info, driving_.length));
      claim_checkpoint();
    }
    checkpoint_.reconcile(info, driving_.recording.function_shape(), chains_);
    const Lineage lineage = checkpoint_.lineage().value_or(first_lineage(chains_, driving_.length));
    make_ensemble(lineage);
    state_ = checkpoint_.resume(*ensemble_);
    state_.lineage = lineage;
    if (checkpoint_.has_biased_sums())
      Schedule(info, driving_.length, driving_.recording, layout()).sample_afresh(state_);
  }

  ChainLayout layout() const { return ChainLayout(chains_, state_.lineage); }

  void make_ensemble(Lineage lineage) {
    const ChainLayout layout(chains_, lineage);
    Hardware hardware = hardware_;
    if (lineage != Lineage::parents) {
      prepared_.info.costs.adapt_to(hardware.device);
    } else if (!subject_.own_program && !gpu_suits_parents(prepared_.info.costs, layout.chains())) {
      hardware.device = Device::cpu;
    }
    driving_.looks_ahead = hardware.device == Device::cuda;
    ensemble_.reset();  // First, so that the old and the new need not fit together.
    ensemble_ = cluster_ ? make_cluster_ensemble(*cluster_, rank_backend(), prepared_.built_in,
                                                 prepared_.info.shape, layout, hardware)
                         : make_seat_ensemble(subject_.own_program ? subject_.own_program(prepared_)
                                                                   : built_in_program(prepared_.built_in),
                                              layout, hardware);
  }

  Driven drive_on() {
    driving_.wants_records = [this] { return checkpoint_.is_due(); };
    return drive(*ensemble_, prepared_.info, driving_, layout(), state_, [&](RunState& reached, bool last) {
      checkpoint_.between_rounds(reached, *ensemble_, last, prepared_.info.warnings);
    });
  }

  void branch() {
    const Stopwatch clock;
    const Shape shape = prepared_.info.shape;
    const std::span<const double> parents = ensemble_->records();
    std::vector<double> starts;
    for (std::size_t k = 0; k < parents.size(); k += shape.record_size())
      std::ranges::copy(parents.subspan(k + shape.position(), shape.dimension), std::back_inserter(starts));
    make_ensemble(Lineage::branched);
    ensemble_->place(starts);
    state_.seconds.setup += clock.seconds();
  }

  Result report(bool complete) const {
    // Parents have no results, and the run's count is that of their children.
    const bool has_all = state_.lineage != Lineage::parents;
    const ChainLayout all = has_all ? layout() : ChainLayout(chains_);
    Result result =
        summarise(state_, prepared_.info, driving_.length, driving_.recording, all, hardware_.threads);
    if (const Problem* problem = subject_.problem)
      result.warnings.insert(result.warnings.begin(), problem->warnings.begin(), problem->warnings.end());
    result.interrupted = !complete;
    describe_options(result.run, options_, seat_in(cluster_));
    result.run.device = hardware_.device;
    if (ensemble_ && has_all) result.run.hardware = ensemble_->hardware();
    if (all.blocks() < static_cast<std::size_t>(result.run.ranks))
      result.warnings.push_back(fmt::format("{} chains keep only {} of the {} ranks busy; raise {}",
                                            all.chains(), all.blocks(), result.run.ranks, option("chains")));
    return result;
  }

  Stopwatch clock_;
  const Subject& subject_;
  Options options_;
  Hardware hardware_;
  Cluster* cluster_;
  Checkpoint checkpoint_;
  const Options asked_;
  const std::vector<PathFunction> answers_;
  std::size_t chains_;
  DriverSettings driving_;
  Prepared prepared_;
  std::unique_ptr<Ensemble> ensemble_;
  RunState state_;
};

}  // namespace

Subject subject_of(const Problem& problem) {
  return {&problem, std::max(problem.names.size() + 1, parameter_count(problem)),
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
    result.run.chains = usual_chains(options.device, subject_of(problem).variables);
  result.run.seconds.setup = seconds;
  return result;
}

}  // namespace detail

Result sample(const Problem& problem, const Options& options) {
  return detail::run(detail::subject_of(problem), options);
}

}  // namespace carom
