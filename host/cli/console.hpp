// Everything that goes to standard error: notes, warnings, errors and progress.
#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "carom/output.hpp"

namespace carom::detail::cli {

/// Not thread-safe. Text is made printable on its way out.
class Console {
 public:
  /// On standard error.
  Console();
  /// `clock` gives the seconds since the program started.
  Console(Sink sink, bool is_terminal, std::function<double()> clock);

  /// Drops notes and progress from now on; warnings and errors stay.
  void be_quiet() { quiet_ = true; }

  void note(std::string_view text);
  void warning(std::string_view text);
  void error(std::string_view text);

  /// Call it as often as you like. A terminal gets one line that is redrawn, a log an occasional new line.
  void progress(std::string_view text);
  void clear_progress();

 private:
  void say(std::string_view label, std::string_view text);

  Sink sink_;
  bool is_terminal_;
  std::function<double()> clock_;
  double next_progress_;
  bool progress_is_shown_ = false;
  bool quiet_ = false;
};

}  // namespace carom::detail::cli
