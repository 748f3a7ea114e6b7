// What the user sees while a command works, and its prompt end after a signal.
#pragma once

#include <atomic>
#include <functional>
#include <optional>

#include "cli/console.hpp"
#include "cli/problem_arguments.hpp"
#include "cli/program.hpp"
#include "support/stopwatch.hpp"

namespace carom::detail::cli {

/// From its making on, SIGINT and SIGTERM ask for a stop. Reading and some steps of set-up cannot heed that,
/// so the monitor then ends the process under them.
class Monitor {
 public:
  /// `wind_up` writes the outputs of a command that was stopped before sampling began.
  Monitor(Console& console, std::function<ExitStatus()> wind_up);

  const std::atomic<bool>& stop() const { return stop_; }

  /// Reads the problem, and shows its notes and warnings. Does not return after a signal.
  Problem load(const ProblemArguments& arguments, int threads);

  /// For Options::on_progress. Does not return if set-up goes on for long after a signal.
  void show(const Progress& progress);

  /// Shows the text, unless there is a stop to announce.
  void show(std::string_view text);

 private:
  [[noreturn]] void give_up();

  Console& console_;
  std::function<ExitStatus()> wind_up_;
  const std::atomic<bool>& stop_;
  std::optional<Stopwatch> since_stop_;
};

}  // namespace carom::detail::cli
