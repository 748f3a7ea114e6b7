#include "cli/outputs.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "carom/error.hpp"
#include "cli/flags.hpp"
#include "output/files.hpp"
#include "output/table.hpp"
#include "support/atomic_file.hpp"

namespace carom::detail::cli {

void add_output_options(const Command& command, OutputFiles& outputs, bool& quiet, Options& options) {
  const Command group = command.under("Output");
  group.option("--json", "FILE", "The results as JSON; - puts it alone on standard output",
               set_text(outputs.json));
  group.option("--report", "FILE.html", "A page with the table, plots and diagnostics",
               set_text(outputs.report));
  group.option("--draws", "FILE.csv|FILE.npy", "Evenly spaced draws", set_text(outputs.draws));
  add_flag(group, "draws_per_chain", options,
           fmt::format(" (default: about {} over all chains)", output::usual_draws));
  group.option("--events", "FILE", "The first chain's events, as CSV", set_text(outputs.events));
  add_flag(group, "max_events", options, fmt::format(" (default: {})", output::usual_events));
  add_flag(group, "covariance", options);
  group.flag("-q,--quiet", "No notes or progress; warnings and errors stay", [&quiet] { quiet = true; });
}

void check_outputs(const OutputFiles& outputs, const Options& options, std::span<const std::string> inputs) {
  if (options.draws_per_chain > 0 && outputs.draws.empty() && outputs.report.empty()) {
    throw InputError("--draws-per-chain needs somewhere to put the draws; add --draws FILE.csv");
  }
  if (options.covariance && outputs.json.empty()) {
    throw InputError("--covariance needs somewhere to put the matrix; add --json FILE");
  }
  check_output_files(outputs, options, inputs);
}

bool write_outputs(const OutputFiles& outputs, const Outcome& outcome, Console& console) {
  const Result& result = outcome.result;
  const auto takes_standard_output = [](const std::string& path) {
    return !path.empty() && is_standard_output(path);
  };
  bool all_written = true;
  if (std::ranges::none_of(std::array{outputs.json, outputs.draws, outputs.events, outputs.report},
                           takes_standard_output)) {
    try {
      write_file("-", table_text(result));
    } catch (const RunError& error) {
      console.error(error.what());
      all_written = false;
    }
  } else if (const std::string caveat = output::caveat(result); !caveat.empty()) {
    console.warning(caveat);
  }
  const auto [warnings, errors] = write_output_files(
      outputs, result, {&outcome.problem, outcome.title, outcome.command}, outcome.max_events);
  for (const std::string& warning : warnings) console.warning(warning);
  for (const std::string& error : errors) console.error(error);
  return all_written && errors.empty();
}

}  // namespace carom::detail::cli
