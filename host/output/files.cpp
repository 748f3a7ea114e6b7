// Ties each output file to its checks, its needs and its writer.
#include "output/files.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "carom/error.hpp"
#include "carom/output.hpp"
#include "options/mention.hpp"
#include "output/events.hpp"
#include "output/path_figure.hpp"
#include "output/paths.hpp"
#include "run/answers.hpp"
#include "support/limits.hpp"

namespace carom {
namespace detail::output {
namespace {

constexpr std::size_t usual_numbers = 10'000'000;  // Defaults shrink so that wide problems keep no more.
constexpr std::size_t most_numbers = limits::draw_bytes / sizeof(double);

/// `wanted`, or fewer if that many records of `width` numbers would be large.
std::size_t within_budget(std::size_t wanted, std::size_t width) {
  return std::clamp<std::size_t>(usual_numbers / std::max<std::size_t>(width, 1), 1, wanted);
}

std::size_t events_to_keep(WantedOutputs wanted, std::size_t asked, std::size_t parameters) {
  const std::size_t width = 2 * parameters + sizeof(Event) / sizeof(double);
  if (asked > most_numbers / width) {
    throw InputError(fmt::format("{}: that would pass the limit of {} GiB; at most {} fit here",
                                 option("max_events", std::to_string(asked)), limits::draw_bytes >> 30,
                                 most_numbers / width));
  }
  const std::size_t for_report = wanted.report ? within_budget(most_path_events, width) : 0;
  if (!wanted.events) return for_report;
  return std::max(for_report, asked > 0 ? asked : within_budget(usual_events, width));
}

/// A run that was stopped early may have nothing for a file; an older file is then worth more.
void write_output(const std::string& path, bool has_content, WriteFailures& failures,
                  const std::function<void(const Sink&)>& fill) {
  if (path.empty()) return;
  if (!has_content)
    return failures.warnings.push_back(path + " was not written: the run ended with nothing for it");
  try {
    AtomicFile file(path, IfIrreplaceable::overwrite);
    fill([&file](std::string_view bytes) { file.write(bytes); });
    file.commit();
  } catch (const RunError& error) {
    failures.errors.emplace_back(error.what());
  } catch (const std::bad_alloc&) {
    failures.errors.push_back(fmt::format("cannot write {}: out of memory", path));
  }
}

}  // namespace
}  // namespace detail::output

void check_output_files(const OutputFiles& files, const Options& options,
                        std::span<const std::string> inputs) {
  using namespace detail;
  using namespace detail::output;
  if (options.max_events > 0 && files.events.empty())
    throw InputError(fmt::format("{} needs somewhere to put the events; add {}", option("max_events"),
                                 option("events", "FILE.csv")));
  if (!options.checkpoint.empty() && is_standard_output(options.checkpoint))
    throw InputError(option("checkpoint") + " must be a file that can be read back, not standard output");
  const OutputPath draws{"draws", files.draws};
  const OutputPath report{"report", files.report};
  const std::array<OutputPath, 5> paths{{{"checkpoint", options.checkpoint, IfIrreplaceable::fail},
                                         {"json", files.json},
                                         {"events", files.events},
                                         draws,
                                         report}};
  check_output_paths(paths, inputs);
  check_ending(draws, {".csv", ".npy"});
  check_ending(report, {".html", ".htm"});
}

void keep_for_outputs(const Problem& problem, WantedOutputs wanted, Options& options) {
  using namespace detail::output;
  (wanted.events ? options.max_events : options.spare_events) =
      events_to_keep(wanted, options.max_events, problem.names.size());
  if (wanted.draws || wanted.report)
    options.total_draws = within_budget(usual_draws, problem.names.size() + detail::answer_count(problem));
}

WriteFailures write_output_files(const OutputFiles& files, const Result& result, const ReportDetails& details,
                                 std::size_t max_events) {
  using namespace detail::output;
  if (!files.events.empty() && !details.problem)
    throw InputError("the events need their problem, for its names");
  WriteFailures failures;
  write_output(files.json, true, failures, [&](const Sink& sink) { write_json(result, sink); });
  write_output(files.draws, !result.draws.values.empty(), failures, [&](const Sink& sink) {
    (has_ending(files.draws, ".npy") ? write_draws_npy : write_draws_csv)(result, sink);
  });
  write_output(files.events, !result.events.empty(), failures, [&](const Sink& sink) {
    std::span<const Event> events = result.events;
    if (max_events > 0) events = events.first(std::min(events.size(), max_events));
    write_events_csv(details.problem->names, events, sink);
  });
  write_output(files.report, !result.parameters.empty(), failures,
               [&](const Sink& sink) { sink(report_html(result, details)); });
  return failures;
}

}  // namespace carom
