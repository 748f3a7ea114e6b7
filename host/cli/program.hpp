// The program `carom`, as a function.
#pragma once

#include <string>
#include <vector>

namespace carom::detail::cli {

enum class ExitStatus { done = 0, failed = 1, bad_input = 2, untrusted = 3 };

/// Takes the arguments after the program's name. Errors are reported on standard error, never thrown.
ExitStatus run_program(const std::vector<std::string>& words);

/// The same for a process that may be one rank of several. It takes over the signals and the messages'
/// spelling.
ExitStatus run_process(const std::vector<std::string>& words);

/// Ends the process, and the MPI job that it leads, without waiting for its other threads.
[[noreturn]] void end_process(ExitStatus status);

}  // namespace carom::detail::cli
