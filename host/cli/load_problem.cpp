// From a command's arguments to a Problem, through the library's readers.
#include <fmt/core.h>

#include <algorithm>

#include "carom/error.hpp"
#include "cli/problem_arguments.hpp"
#include "options/spelling.hpp"

namespace carom::detail::cli {
namespace {

using Kind = ProblemArguments::Kind;

Problem load_regression(const ProblemArguments& arguments, int threads) {
  if (!arguments.file)
    throw InputError(R"(regress needs a data file, as in: carom regress data.csv --formula "y ~ x")");
  if (arguments.formula.empty()) throw InputError(R"(regress needs a formula, as in: --formula "y ~ a + b")");
  RegressionOptions options = arguments.regression;
  options.threads = threads;
  return read_regression(*arguments.file, arguments.formula, options);
}

Problem load_gaussian(const ProblemArguments& arguments) {
  if (arguments.covariance.empty() == arguments.precision.empty()) {
    throw InputError(R"(gaussian needs exactly one of --cov and --precision, as in: --cov "1,0.5;0.5,1")");
  }
  const bool is_precision = arguments.covariance.empty();
  return read_gaussian(arguments.mean, is_precision ? arguments.precision : arguments.covariance,
                       is_precision ? Gaussian::Form::precision : Gaussian::Form::covariance,
                       arguments.regression.format);
}

Problem load_uniform(const ProblemArguments& arguments) {
  Problem problem;
  if (arguments.file) {
    read_polytope(problem, *arguments.file);
  } else if (arguments.constraints.empty() && arguments.constraint_files.empty()) {
    throw InputError(
        R"(uniform needs an .ine or MPS file, or constraints, as in: carom uniform -c "0 <= a <= b <= 1")");
  }
  return problem;
}

Problem load_flux(const ProblemArguments& arguments) {
  if (!arguments.file)
    throw InputError("flux needs a model in SBML or COBRA JSON, as in: carom flux e_coli_core.xml");
  return read_flux_model(*arguments.file, arguments.flux);
}

Problem load_model(const ProblemArguments& arguments, int threads) {
  if (arguments.kind == Kind::regress) return load_regression(arguments, threads);
  if (arguments.kind == Kind::gaussian) return load_gaussian(arguments);
  if (arguments.kind == Kind::uniform) return load_uniform(arguments);
  if (arguments.kind == Kind::flux) return load_flux(arguments);
  return paper_problem(arguments.rows, arguments.columns);
}

}  // namespace

std::vector<std::string> input_paths(const ProblemArguments& arguments) {
  std::vector<std::string> paths{arguments.file.value_or(""), arguments.mean, arguments.covariance,
                                 arguments.precision, arguments.new_rows};
  paths.insert(paths.end(), arguments.polytopes.begin(), arguments.polytopes.end());
  paths.insert(paths.end(), arguments.constraint_files.begin(), arguments.constraint_files.end());
  std::erase(paths, "");
  return paths;
}

Problem load_problem(const ProblemArguments& arguments, int threads) {
  if (std::ranges::count(input_paths(arguments), "-") > 1) {
    throw InputError("only one input can come from standard input (-); save the others as files");
  }
  Problem problem = load_model(arguments, threads);
  for (const std::string& path : arguments.polytopes) read_polytope(problem, path);
  if (!arguments.constraints.empty() || !arguments.constraint_files.empty()) {
    read_constraints(problem, arguments.constraint_files, arguments.constraints);
  }
  if (arguments.fraction_of_optimum) require_fraction_of_optimum(problem, *arguments.fraction_of_optimum);
  add_priors(problem, arguments.priors);
  derive(problem, arguments.derived);
  if (!arguments.new_rows.empty()) read_new_rows(problem, arguments.new_rows, arguments.regression.format);
  return problem;
}

std::string problem_title(const ProblemArguments& arguments) {
  if (arguments.kind == Kind::regress) {
    return fmt::format("{} ({})", arguments.formula, spelling(arguments.regression.family));
  }
  if (arguments.kind == Kind::gaussian) return "A truncated normal law";
  if (arguments.kind == Kind::uniform) return "The uniform law on " + arguments.file.value_or("a polytope");
  if (arguments.kind == Kind::flux) return "The fluxes of " + arguments.file.value_or("a model");
  return "A logistic regression on generated data";
}

}  // namespace carom::detail::cli
