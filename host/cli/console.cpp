// Labels messages and paces the progress line.
#include "cli/console.hpp"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cstdlib>

#include "support/descriptors.hpp"
#include "support/printable.hpp"

namespace carom::detail::cli {
namespace {

constexpr std::string_view erase_line = "\r\x1b[K";
constexpr double redraw_seconds = 0.2;
constexpr double log_seconds = 2;
constexpr int patience_milliseconds = 10'000;

/// A failure to write here has nowhere to be reported, and must not cost the results. So a non-blocking
/// stream that nobody reads is waited for only once.
void to_standard_error(std::string_view text) {
  static bool is_read = true;
  is_read = write_fully(STDERR_FILENO, text, is_read ? patience_milliseconds : 0);
}

bool standard_error_is_terminal() {
  const char* kind = std::getenv("TERM");
  return ::isatty(STDERR_FILENO) && !(kind && std::string_view(kind) == "dumb");
}

std::size_t terminal_columns() {
  winsize size{};
  return ::ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 1 ? size.ws_col : 80;
}

std::function<double()> seconds_from_now() {
  using Clock = std::chrono::steady_clock;
  return [start = Clock::now()] { return std::chrono::duration<double>(Clock::now() - start).count(); };
}

}  // namespace

Console::Console() : Console(to_standard_error, standard_error_is_terminal(), seconds_from_now()) {}

Console::Console(Sink sink, bool is_terminal, std::function<double()> clock)
    : sink_(std::move(sink)),
      is_terminal_(is_terminal),
      clock_(std::move(clock)),
      next_progress_(is_terminal ? redraw_seconds : log_seconds) {}

void Console::note(std::string_view text) {
  if (!quiet_) say("", text);
}

void Console::warning(std::string_view text) { say("warning: ", text); }

void Console::error(std::string_view text) { say("error: ", text); }

void Console::progress(std::string_view text) {
  const double now = clock_();
  if (quiet_ || now < next_progress_) return;
  if (is_terminal_) {
    // A line that wrapped could not be erased.
    sink_(fmt::format("{}{}", erase_line, shortened(text, terminal_columns() - 1)));
    progress_is_shown_ = true;
    next_progress_ = now + redraw_seconds;
  } else {
    say("", text);
    next_progress_ = now + std::clamp(now / 4, log_seconds, 300.0);  // A long job's log stays short.
  }
}

void Console::clear_progress() {
  if (progress_is_shown_) sink_(erase_line);
  progress_is_shown_ = false;
}

void Console::say(std::string_view label, std::string_view text) {
  clear_progress();
  sink_(fmt::format("{}{}\n", label, printable_lines(text)));
}

}  // namespace carom::detail::cli
