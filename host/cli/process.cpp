// A whole process of the program: a plain run, or one rank of an MPI job.
#include <algorithm>
#include <chrono>
#include <thread>

#include "carom/error.hpp"
#include "cli/console.hpp"
#include "cli/flags.hpp"
#include "cli/program.hpp"
#include "cli/signals.hpp"
#include "cluster/cluster.hpp"
#include "cluster/launcher.hpp"
#include "cluster/worker.hpp"
#include "run/backend.hpp"

namespace carom::detail::cli {
namespace {

ExitStatus lead_job(Transport& transport, const std::vector<std::string>& words) {
  Cluster cluster(transport);
  const ExitStatus status = run_program(words);
  cluster.end_job(static_cast<int>(status));
  return status;
}

/// Rank 0's exit status speaks for the job.
ExitStatus follow_job(Transport& transport) {
  try {
    serve_rank_zero(transport, rank_backend(), stop_on_signals());
  } catch (const std::exception& error) {
    Console().error("rank " + std::to_string(transport.seat().rank) + ": " + error.what());
    transport.abort(static_cast<int>(ExitStatus::failed));
  }
  transport.close();
  return ExitStatus::done;
}

ExitStatus refuse_job(const JobPlace& launch, const InputError& error) {
  // Once rank 0 has said it and failed, the launcher kills the others. They speak only if that does not
  // happen.
  if (launch.rank != 0) std::this_thread::sleep_for(std::chrono::seconds(4));
  Console().error(error.what());
  return ExitStatus::bad_input;
}

bool asks_for_text_only(const std::vector<std::string>& words) {
  return std::ranges::any_of(
      words, [](const std::string& word) { return word == "--version" || word == "--help" || word == "-h"; });
}

}  // namespace

ExitStatus run_process(const std::vector<std::string>& words) {
  spell_options_with(as_flag);
  Transport* transport = nullptr;
  if (const std::optional<JobPlace> launch = find_launch()) {
    if (asks_for_text_only(words)) return launch->rank == 0 ? run_program(words) : ExitStatus::done;
    try {
      transport = open_transport(*launch);
    } catch (const InputError& error) {
      return refuse_job(*launch, error);
    }
  }
  if (!transport) return run_program(words);
  return transport->seat().rank == 0 ? lead_job(*transport, words) : follow_job(*transport);
}

}  // namespace carom::detail::cli
