#include "cli/monitor.hpp"

#include <unistd.h>

#include <algorithm>

#include "carom/error.hpp"
#include "cli/signals.hpp"
#include "output/numbers.hpp"
#include "support/watch.hpp"

namespace carom::detail::cli {
namespace {

/// For set-up to stop by itself. mpirun kills its ranks a second after it has passed a signal on.
constexpr double setup_grace_seconds = 0.3;

}  // namespace

Monitor::Monitor(Console& console, std::function<ExitStatus()> wind_up)
    : console_(console), wind_up_(std::move(wind_up)), stop_(stop_on_signals()) {}

Problem Monitor::load(const ProblemArguments& arguments, int threads) {
  const bool is_being_typed = std::ranges::count(input_paths(arguments), "-") > 0 && ::isatty(STDIN_FILENO);
  const auto on_progress = [&](const Progress& progress) {
    if (stop_) give_up();
    if (!is_being_typed) console_.progress("reading: " + output::duration(progress.seconds));
  };
  Problem problem;
  try {
    run_watched({.on_progress = on_progress}, [&] { problem = load_problem(arguments, threads); });
  } catch (const InputError&) {
    if (!stop_) throw;  // Ctrl-C also ends the program that feeds a pipe, which cuts the input short.
  }
  if (stop_) give_up();
  for (const std::string& note : problem.notes) console_.note(note);
  // Shown now, since they may explain a refusal or save a long wait.
  for (const std::string& warning : problem.warnings) console_.warning(warning);
  return problem;
}

void Monitor::show(const Progress& progress) {
  if (stop_ && progress.phase == Progress::Phase::setup) {
    if (!since_stop_) since_stop_.emplace();
    if (since_stop_->seconds() > setup_grace_seconds) give_up();
  }
  show(progress_text(progress));
}

void Monitor::show(std::string_view text) {
  console_.progress(stop_ ? "stopping; a second Ctrl-C ends at once" : text);
}

void Monitor::give_up() {
  console_.clear_progress();
  end_process(wind_up_());
}

}  // namespace carom::detail::cli
