// Tells a task of srun from a command in a Slurm job's shell, which inherits the same variables.
#pragma once

namespace carom::detail {

/// Whether this process was started from a batch script, or from the shell of salloc or `srun --pty`, with no
/// srun in between. Slurm's variables then describe that shell, and no other rank will ever join.
bool is_in_slurm_shell();

}  // namespace carom::detail
