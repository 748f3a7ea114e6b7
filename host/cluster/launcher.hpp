// Whether this process was started as one of several ranks, and the loading of the MPI module if so.
#pragma once

#include <optional>

#include "cluster/transport.hpp"

namespace carom::detail {

struct JobPlace {
  int rank = 0;
  int ranks = 0;  ///< 0 if the launcher does not say.
};

/// Without asking MPI. Empty for a plain run, even from a Slurm job's shell.
std::optional<JobPlace> find_launch();

/// Whether the module is beside the program, or where installing puts it.
bool has_mpi_module();

/// Null if the process turns out to be alone. Throws InputError if the ranks cannot reach each other, since
/// each would then do the whole run and write the same files.
Transport* open_transport(const JobPlace& launch);

}  // namespace carom::detail
