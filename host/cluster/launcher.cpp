#include "cluster/launcher.hpp"

#include <dlfcn.h>
#include <fmt/core.h>

#include <filesystem>

#include "carom/error.hpp"
#include "cluster/environment.hpp"
#include "cluster/slurm.hpp"

namespace carom::detail {
namespace {

/// Whether the PMI variables are those of Slurm's own step. MPICH's and Intel's mpiexec set the same ones.
bool pmi_is_slurms() {
  return !number_in_environment("MPI_LOCALNRANKS") &&
         number_in_environment("PMI_SIZE") == number_in_environment("SLURM_STEP_NUM_TASKS");
}

bool pmix_is_slurms() {
  const std::string_view job = text_in_environment("PMIX_NAMESPACE");
  return job.empty() || job.starts_with("slurm.");
}

std::optional<JobPlace> place_among(int ranks, const char* rank_variable) {
  if (ranks < 2) return std::nullopt;
  return JobPlace{number_in_environment(rank_variable).value_or(0), ranks};
}

std::filesystem::path find_mpi_module() {
  std::error_code error;
  const auto folder = std::filesystem::read_symlink("/proc/self/exe", error).parent_path();
  if (error) return {};
  for (const auto& path : {folder / "carom-mpi.so", folder / CAROM_MODULE_FOLDER / "carom-mpi.so"})
    if (std::filesystem::exists(path, error)) return path;
  return {};
}

[[noreturn]] void refuse_launch(const std::string& reason) {
  throw InputError(
      fmt::format("this process is one of several ranks, but {}. If they are meant to be separate runs, set "
                  "CAROM_NO_MPI=1",
                  reason));
}

}  // namespace

std::optional<JobPlace> find_launch() {
  if (number_in_environment("CAROM_NO_MPI").value_or(0) != 0) return std::nullopt;
  // Slurm comes last, because mpirun may itself run inside a job step.
  if (const auto ranks = number_in_environment("OMPI_COMM_WORLD_SIZE"))
    return place_among(*ranks, "OMPI_COMM_WORLD_RANK");
  const bool in_shell = is_in_slurm_shell();
  if (const auto ranks = number_in_environment("PMI_SIZE"); ranks && !(in_shell && pmi_is_slurms()))
    return place_among(*ranks, "PMI_RANK");
  if (const auto ranks = number_in_environment("SLURM_STEP_NUM_TASKS"); ranks && !in_shell)
    return place_among(*ranks, "SLURM_PROCID");
  if (const auto rank = number_in_environment("PMIX_RANK"); rank && !(in_shell && pmix_is_slurms()))
    return JobPlace{*rank};
  return std::nullopt;
}

bool has_mpi_module() { return !find_mpi_module().empty(); }

Transport* open_transport(const JobPlace& launch) {
  const std::filesystem::path path = find_mpi_module();
  if (path.empty()) {
    if (launch.ranks == 0 && launch.rank == 0) return nullptr;
    refuse_launch(
        "this carom was built without MPI; start it as one process, or build it with -DCAROM_MPI=ON");
  }
  // MPI's own plug-ins expect its symbols to be global.
  void* module = dlopen(path.c_str(), RTLD_NOW | RTLD_GLOBAL);
  void* entry = module ? dlsym(module, "carom_open_transport") : nullptr;
  if (!entry) refuse_launch(fmt::format("MPI could not be loaded: {}", dlerror()));

  Transport* transport = reinterpret_cast<decltype(&carom_open_transport)>(entry)();
  if (transport->seat().ranks > 1) return transport;
  transport->close();
  if (launch.ranks > 0)
    refuse_launch(
        "MPI sees no others; use the mpirun of the MPI that carom was built with, or srun --mpi=pmix");
  return nullptr;
}

}  // namespace carom::detail
