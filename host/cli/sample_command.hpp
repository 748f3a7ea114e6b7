// The commands that sample one problem and write its results.
#pragma once

#include <string>
#include <vector>

#include "carom/options.hpp"
#include "cli/outputs.hpp"
#include "cli/problem_arguments.hpp"
#include "cli/program.hpp"

namespace carom::detail::cli {

struct SampleArguments {
  ProblemArguments problem;
  Options options;
  bool names_straight_option = false;
  OutputFiles outputs;
  bool quiet = false;
};

/// Adds regress, gaussian, uniform and demo, each with every option of a run.
void add_sample_commands(const Command& parent, SampleArguments& arguments);

/// `words` is the command line, for the report. Throws InputError and RunError.
ExitStatus run_sample_command(const SampleArguments& arguments, const std::vector<std::string>& words,
                              Console& console);

}  // namespace carom::detail::cli
