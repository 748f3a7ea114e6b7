// The commands that state a problem (regress, gaussian, uniform, flux, demo), and how their arguments become
// one.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "carom/read.hpp"
#include "cli/command_line.hpp"

namespace carom::detail::cli {

struct ProblemArguments {
  enum class Kind { regress, gaussian, uniform, flux, demo };
  std::optional<Kind> kind;         ///< Set if one of the commands was chosen.
  std::optional<std::string> file;  ///< The data of `regress`, or the file of `uniform` or `flux`.
  std::string formula;
  RegressionOptions regression;  ///< Its `format` serves `gaussian` too.
  std::string mean;
  std::string covariance;
  std::string precision;
  std::vector<std::string> polytopes;
  std::vector<std::string> constraints;
  std::vector<std::string> constraint_files;
  std::vector<std::string> priors;
  std::vector<std::string> derived;
  std::string new_rows;
  FluxOptions flux;
  std::optional<double> fraction_of_optimum;
  std::size_t rows = 10000;
  std::size_t columns = 20;
};

/// Adds the commands to `parent`, and returns them so that the caller can add options of its own.
std::vector<Command> add_problem_commands(const Command& parent, ProblemArguments& arguments);

/// Every argument that may name a file to read; "-" is standard input.
std::vector<std::string> input_paths(const ProblemArguments& arguments);

/// Reads the files. Throws InputError, also if an argument that the command needs is missing.
Problem load_problem(const ProblemArguments& arguments, int threads);

/// A heading for the problem, in a few words.
std::string problem_title(const ProblemArguments& arguments);

}  // namespace carom::detail::cli
