#include "cluster/slurm.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <csignal>
#include <cstdint>
#include <fstream>
#include <sstream>

#include "cluster/environment.hpp"

namespace carom::detail {
namespace {

/// Slurm numbers the batch, extern and interactive steps from above this, and may print them as negative.
constexpr std::uint32_t last_ordinary_step = 0xfffffff0;

/// Empty if the process cannot be seen, as from inside some containers.
std::string process_file(pid_t process, const char* name) {
  std::ostringstream text;
  text << std::ifstream(fmt::format("/proc/{}/{}", process, name)).rdbuf();
  return text.str();
}

struct ProcessStatus {
  pid_t parent = 0;
  int terminal = 0;
  std::uint64_t ignored_signals = 0;
};

/// Fields 4, 7 and 33 of `stat` in proc(5).
std::optional<ProcessStatus> status_of(pid_t process) {
  const std::string text = process_file(process, "stat");
  std::istringstream fields(text.substr(text.rfind(')') + 1));
  const auto skip = [&](int count) -> std::istream& {
    for (std::string unused; count > 0; --count) fields >> unused;
    return fields;
  };
  ProcessStatus status;
  skip(1) >> status.parent;
  skip(2) >> status.terminal;
  if (skip(25) >> status.ignored_signals) return status;
  return std::nullopt;
}

/// sbatch passes on the variables of the step that it was called in. A script that used exec is known only by
/// its parent.
bool is_batch_script(pid_t task) {
  const std::optional<ProcessStatus> status = status_of(task);
  return process_file(task, "cmdline").find("/slurm_script") != std::string::npos ||
         (status && process_file(status->parent, "cmdline").find(".batch]") != std::string::npos);
}

bool has_terminal() {
  const int terminal = ::open("/dev/tty", O_RDONLY | O_CLOEXEC);
  return terminal >= 0 && ::close(terminal) == 0;
}

/// SLURM_PTY_PORT alone does not tell: the tasks of an srun that is typed into such a shell inherit it.
bool is_interactive_shell(pid_t task) {
  if (text_in_environment("SLURM_PTY_PORT").empty() || task == ::getpid()) return false;
  if (number_in_environment("SLURM_PROCID").value_or(0) != 0) return false;
  const std::optional<ProcessStatus> status = status_of(task);
  // With no way to reach other ranks, there is nothing to lose by running alone.
  if (!status)
    return has_terminal() ||
           (text_in_environment("PMIX_RANK").empty() && text_in_environment("PMI_RANK").empty());
  // Unlike a wrapper script, a shell with job control ignores SIGTTOU and gives its commands groups of their
  // own.
  const bool controls_jobs = (status->ignored_signals >> (SIGTTOU - 1) & 1) != 0 || ::getpgrp() != task;
  return status->terminal != 0 && controls_jobs;
}

}  // namespace

bool is_in_slurm_shell() {
  const auto step = number_in_environment<std::int64_t>("SLURM_STEP_ID");
  if (static_cast<std::uint32_t>(step.value_or(0)) > last_ordinary_step) return true;
  const pid_t task = number_in_environment("SLURM_TASK_PID").value_or(0);
  return (task > 0 && is_batch_script(task)) || is_interactive_shell(task);
}

}  // namespace carom::detail
