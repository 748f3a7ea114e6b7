// One run from start to end: check the outputs, read, sample, write.
#include "cli/sample_command.hpp"

#include <algorithm>

#include "carom/carom.hpp"
#include "cli/flags.hpp"
#include "cli/monitor.hpp"
#include "options/dynamics.hpp"
#include "output/escape.hpp"
#include "output/table.hpp"
#include "run/run.hpp"

namespace carom::detail::cli {
namespace {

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

ExitStatus deliver(const Problem& problem, const Result& result, const SampleArguments& arguments,
                   const std::vector<std::string>& words, Console& console) {
  const Outcome outcome{problem, result, problem_title(arguments.problem), repeat_command(words, result.run),
                        arguments.options.max_events};
  const bool all_written = write_outputs(arguments.outputs, outcome, console);
  for (const std::string& warning : result.warnings) {
    if (std::ranges::count(problem.warnings, warning) == 0) console.warning(warning);
  }
  if (!all_written) return ExitStatus::failed;
  return result.trustworthy && !result.interrupted ? ExitStatus::done : ExitStatus::untrusted;
}

/// To name an option of straight flight chooses it, even with the default value.
void add_sampler_flags(const Command& command, SampleArguments& arguments) {
  for (const Option<Options>& record : records_of(arguments.options)) {
    if (record.group != OptionGroup::sampler) continue;
    command.option(as_flag(record.keyword), record.rule.placeholder, record.help,
                   [&](const std::string& text) {
                     record.rule.read(arguments.options, text);
                     arguments.names_straight_option |= is_for_straight_flight(record);
                   });
  }
}

}  // namespace

void add_sample_commands(const Command& parent, SampleArguments& arguments) {
  for (const Command& command : add_problem_commands(parent, arguments.problem)) {
    add_output_options(command, arguments.outputs, arguments.quiet, arguments.options);
    add_flags(command.under("Length of the run"), OptionGroup::length, arguments.options);
    add_sampler_flags(command.under("Sampler"), arguments);
    add_flags(command.under("Hardware"), OptionGroup::hardware, arguments.options);
    add_flags(command.under("Checkpoints"), OptionGroup::checkpoint, arguments.options);
  }
}

ExitStatus run_sample_command(const SampleArguments& arguments, const std::vector<std::string>& words,
                              Console& console) {
  Options options = arguments.options;
  // The demo shows the paper's method.
  if (options.sampler == Sampler::automatic &&
      (arguments.names_straight_option || arguments.problem.kind == ProblemArguments::Kind::demo))
    options.sampler = Sampler::bps;
  if (arguments.quiet) console.be_quiet();
  check_outputs(arguments.outputs, options, input_paths(arguments.problem));

  const Stopwatch clock;
  Problem problem;
  Monitor monitor(console, [&] {
    return deliver({}, result_without_sampling(problem, options, clock.seconds()), arguments, words, console);
  });
  problem = monitor.load(arguments.problem, options.threads);

  const OutputFiles& files = arguments.outputs;
  keep_for_outputs(problem, {!files.draws.empty(), !files.events.empty(), !files.report.empty()}, options);
  options.stop = &monitor.stop();
  options.on_progress = [&](const Progress& progress) { monitor.show(progress); };
  const Result result = sample(problem, options);
  console.clear_progress();
  console.note("Device: " + output::device_in_words(result.run));
  return deliver(problem, result, arguments, words, console);
}

}  // namespace carom::detail::cli
