// The library in one header: read or build a Problem, then sample it.
#pragma once

#include <string>
#include <vector>

#include "carom/density.hpp"
#include "carom/error.hpp"
#include "carom/keywords.hpp"
#include "carom/memory.hpp"
#include "carom/options.hpp"
#include "carom/output.hpp"
#include "carom/predict.hpp"
#include "carom/problem.hpp"
#include "carom/read.hpp"
#include "carom/result.hpp"

namespace carom {

/// Throws InputError if the posterior does not exist or the options do not fit it, RunError if the run fails.
Result sample(const Problem& problem, const Options& options = {});

struct MachineInfo {
  std::string version;
  std::string instruction_set;
  int cores = 0;
  std::vector<std::string> gpus;
  std::string why_no_gpu;  ///< Empty if there is one.
  bool mpi = false;        ///< Whether this build can run as several ranks.
};

MachineInfo machine_info();

}  // namespace carom
