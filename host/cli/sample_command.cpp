// One run from start to end: check the outputs, read, sample, write.
#include "cli/sample_command.hpp"

#include <algorithm>

#include "carom/carom.hpp"
#include "cli/monitor.hpp"
#include "cli/run_options.hpp"
#include "cluster/cluster.hpp"
#include "cluster/share.hpp"
#include "output/escape.hpp"
#include "output/table.hpp"
#include "run/backend.hpp"
#include "run/checks.hpp"

namespace carom::detail::cli {
namespace {

std::size_t chain_count(const Problem& problem, const Options& options) {
  if (options.chains > 0) return options.chains;
  return default_chains(choose_device(options), problem.names.size() + 1);
}

/// The command as it was typed, with the defaults pinned that another machine might choose differently.
std::string repeat_command(std::vector<std::string> words, const RunInfo& run) {
  const auto pin = [&](const std::string& option, std::uint64_t value) {
    const auto gives = [&](const std::string& word) {
      return word == option || word.starts_with(option + '=');
    };
    if (std::ranges::any_of(words, gives)) return;
    words.insert(std::ranges::find(words, "--"), {option, std::to_string(value)});
  };
  pin("--seed", run.seed);
  pin("--chains", run.chains);
  return "carom " + output::shell_command(words);
}

/// Of a run that was given up before carom::sample could return one.
Result result_without_sampling(const Options& options, std::size_t chains, double seconds) {
  Result result{.trustworthy = false, .interrupted = true};
  const Seat seat = Cluster::current() ? Cluster::current()->transport().seat() : Seat();
  result.run.device = Device::cpu;
  result.run.chains = chains;
  result.run.threads = threads_of_rank(seat, options.threads);
  result.run.ranks = seat.ranks;
  result.run.seed = options.seed;
  result.run.sampler = options.sampler;
  result.run.seconds.setup = seconds;
  return result;
}

ExitStatus deliver(const Problem& problem, const Result& result, const SampleArguments& arguments,
                   const std::vector<std::string>& words, output::Console& console) {
  const Outcome outcome{problem, result, problem_title(arguments.problem), repeat_command(words, result.run)};
  const bool all_written = write_outputs(arguments.outputs, outcome, console);
  for (const std::string& warning : result.warnings) {
    if (std::ranges::count(problem.warnings, warning) == 0) console.warning(warning);
  }
  if (!all_written) return ExitStatus::failed;
  return result.trustworthy && !result.interrupted ? ExitStatus::done : ExitStatus::untrusted;
}

}  // namespace

void add_sample_commands(const Command& parent, SampleArguments& arguments) {
  for (const Command& command : add_problem_commands(parent, arguments.problem)) {
    add_output_options(command, arguments.outputs);
    add_length_options(command, arguments.options);
    add_sampler_options(command, arguments.options);
    add_hardware_options(command, arguments.options);
    add_checkpoint_options(command, arguments.options);
  }
}

ExitStatus run_sample_command(const SampleArguments& arguments, const std::vector<std::string>& words,
                              output::Console& console) {
  Options options = arguments.options;
  if (arguments.outputs.quiet) console.be_quiet();
  check_outputs(arguments.outputs, options.checkpoint, input_paths(arguments.problem));

  const Stopwatch clock;
  std::size_t chains = options.chains;
  Monitor monitor(console, [&] {
    return deliver({}, result_without_sampling(options, chains, clock.seconds()), arguments, words, console);
  });
  const Problem problem = monitor.load(arguments.problem, options.threads);

  chains = chain_count(problem, options);
  keep_for_outputs(arguments.outputs, problem.names.size(), chains, options);
  options.stop = &monitor.stop();
  options.on_progress = [&](const Progress& progress) { monitor.show(progress); };
  const Result result = sample(problem, options);
  console.clear_progress();
  console.note("Device: " + output::device_in_words(result.run));
  return deliver(problem, result, arguments, words, console);
}

}  // namespace carom::detail::cli
