// The command `carom study`.
#pragma once

#include <string>
#include <vector>

#include "cli/console.hpp"
#include "cli/problem_arguments.hpp"
#include "cli/program.hpp"
#include "study/grid.hpp"

namespace carom::detail::cli {

struct StudyArguments {
  bool is_chosen = false;
  bool is_paper = false;
  ProblemArguments problem;  ///< With no command, the demo's.
  Options options;
  study::MethodLists lists;
  std::vector<std::size_t> row_counts;
  study::Plan plan;
  std::optional<double> target_ess;
  std::string csv;
  std::string json;
  std::string figure;
  bool quiet = false;
};

void add_study_command(const Command& parent, StudyArguments& arguments);

/// Throws InputError and RunError.
ExitStatus run_study_command(const StudyArguments& arguments, Console& console);

}  // namespace carom::detail::cli
