// What a sampling command writes: the options that ask for it, their checks, and the writing.
#pragma once

#include <cstddef>
#include <span>
#include <string>

#include "carom/output.hpp"
#include "cli/command_line.hpp"
#include "cli/console.hpp"

namespace carom::detail::cli {

void add_output_options(const Command& command, OutputFiles& outputs, bool& quiet, Options& options);

/// Throws InputError if the outputs do not fit together, cannot be written, or would overwrite something.
void check_outputs(const OutputFiles& outputs, const Options& options, std::span<const std::string> inputs);

struct Outcome {
  const Problem& problem;
  const Result& result;
  std::string title;
  std::string command;         ///< The shell line that repeats the run.
  std::size_t max_events = 0;  ///< For their file, if not 0. The report may have asked for more.
};

/// Writes the table and every file, going on past any that fail. Returns whether all were written.
bool write_outputs(const OutputFiles& outputs, const Outcome& outcome, Console& console);

}  // namespace carom::detail::cli
