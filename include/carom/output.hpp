// A result as JSON, a table, a report and files of draws: the same as the command line writes.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "carom/options.hpp"
#include "carom/problem.hpp"
#include "carom/result.hpp"

namespace carom {

/// Takes a writer's bytes piece by piece, so that a large output is never held whole.
using Sink = std::function<void(std::string_view)>;

/// Format 1. Numbers round-trip as doubles; those that are absent or not finite are null.
void write_json(const Result& result, const Sink& sink);
std::string json_text(const Result& result);

/// The table of estimates, a few lines on the run, and a caveat if it is partial or not to be trusted.
std::string table_text(const Result& result);

struct ReportDetails {
  const Problem* problem = nullptr;  ///< The one that was sampled, to show its constraints and what was read.
  std::string title = "Posterior";
  std::string command = {};  ///< What repeats the run.
};

/// One HTML page that needs no network and runs no script. Plots that lack their draws or events are left
/// out.
std::string report_html(const Result& result, const ReportDetails& details = {});

/// Columns `.chain`, `.iteration` and `.draw`, counted from 1, then the parameters, derived values and
/// predictions.
void write_draws_csv(const Result& result, const Sink& sink);

/// A NumPy array of doubles, chains x draws x the same.
void write_draws_npy(const Result& result, const Sink& sink);

/// "sampling: 42%, lowest ESS 4,200, about 12 s left".
std::string progress_text(const Progress& progress);

/// An empty path is not wanted, and "-" is standard output.
struct OutputFiles {
  std::string json;
  std::string draws;  ///< It ends in .csv or .npy.
  std::string events;
  std::string report;
};

/// Throws InputError if a file or the checkpoint cannot be written, or is one of the others or of `inputs`.
void check_output_files(const OutputFiles& files, const Options& options,
                        std::span<const std::string> inputs);

struct WantedOutputs {
  bool draws = false;
  bool events = false;
  bool report = false;
};

/// Has a run keep the command line's usual number of draws and events for these, where `options` give none.
void keep_for_outputs(const Problem& problem, WantedOutputs wanted, Options& options);

struct WriteFailures {
  std::vector<std::string> warnings;  ///< Of files for which the run ended with nothing.
  std::vector<std::string> errors;
};

/// Each file appears whole or not at all, and one that fails does not cost the others. `max_events` limits
/// their file, unless it is 0.
WriteFailures write_output_files(const OutputFiles& files, const Result& result, const ReportDetails& details,
                                 std::size_t max_events = 0);

}  // namespace carom
