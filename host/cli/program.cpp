// Parses the command line, runs the chosen command and turns failures into exit statuses.
#include "cli/program.hpp"

#include <fmt/core.h>

#include <cstdlib>

#include "carom/carom.hpp"
#include "cli/sample_command.hpp"
#include "cli/signals.hpp"
#include "cli/study_command.hpp"
#include "cluster/cluster.hpp"
#include "output/table.hpp"
#include "support/atomic_file.hpp"

namespace carom::detail::cli {
namespace {

constexpr const char* description = "carom: exact Bayesian sampling under linear constraints";
constexpr const char* examples = R"(Examples:
  carom demo
  carom regress loans.csv --formula "late ~ debt + income" -c "debt >= 0"
  carom gaussian --cov "1,0.5;0.5,1" -c "x1..x2 >= 0"
  carom uniform -c "0 <= a <= b <= 1"
  carom flux e_coli_core.xml --draws fluxes.csv

'carom COMMAND --help' lists a command's options.
Exit status: 0 done, 1 the run failed, 2 bad input or usage, 3 results that should not be trusted.)";

std::string machine_text(const MachineInfo& machine) {
  std::vector<output::Row> rows{{"version", machine.version},
                                {"instruction set", machine.instruction_set},
                                {"cores", std::to_string(machine.cores)}};
  for (std::size_t i = 0; i < machine.gpus.size(); ++i)
    rows.push_back({fmt::format("GPU {}", i), machine.gpus[i]});
  if (machine.gpus.empty()) rows.push_back({"GPUs", "none: " + machine.why_no_gpu});
  rows.push_back({"MPI", machine.mpi ? "built in" : "not built in"});
  return output::aligned(rows, 2);
}

ExitStatus print(std::string_view text) {
  write_file("-", text);
  return ExitStatus::done;
}

ExitStatus dispatch(const std::vector<std::string>& words, Console& console) {
  SampleArguments sampling;
  StudyArguments studying;
  bool wants_info = false;
  CommandLine command_line(description, examples);
  add_sample_commands(command_line.root(), sampling);
  add_study_command(command_line.root(), studying);
  command_line.root().subcommand("info", "The version, the CPU's instruction set and the GPUs",
                                 "Example:\n  carom info", [&] { wants_info = true; });
  if (const std::optional<std::string> answer = command_line.parse(words)) return print(*answer);
  if (wants_info) return print(machine_text(machine_info()));
  if (studying.is_chosen) return run_study_command(studying, console);
  return run_sample_command(sampling, words, console);
}

}  // namespace

ExitStatus run_program(const std::vector<std::string>& words) {
  survive_failed_writes();
  Console console;
  try {
    return dispatch(words, console);
  } catch (const InputError& error) {
    console.error(error.what());
    return ExitStatus::bad_input;
  } catch (const std::bad_alloc&) {
    console.error("out of memory; try fewer --chains, fewer draws or a smaller problem");
  } catch (const std::exception& error) {
    console.error(error.what());
  }
  return ExitStatus::failed;
}

void end_process(ExitStatus status) {
  if (Cluster* cluster = Cluster::current()) cluster->end_job(static_cast<int>(status));
  std::_Exit(static_cast<int>(status));
}

}  // namespace carom::detail::cli
