// The options and help of the commands that state a problem.
#include <fmt/core.h>

#include <array>

#include "cli/flags.hpp"
#include "cli/problem_arguments.hpp"
#include "input/flux/options.hpp"
#include "support/limits.hpp"

namespace carom::detail::cli {
namespace {

using Kind = ProblemArguments::Kind;

void add_common_options(const Command& command, ProblemArguments& arguments) {
  command.option("-c,--constraint", "TEXT",
                 "Linear constraints, such as \"0 <= a <= b; c >= 0\" (repeatable)",
                 append_text(arguments.constraints));
  command.option("--constraints", "FILE", "Constraints, one a line, with # comments (repeatable)",
                 append_text(arguments.constraint_files));
  command.option("--derive", "TEXT",
                 "A value to report too, such as \"odds = exp(a)\" or \"a > b\" (repeatable)",
                 append_text(arguments.derived));
}

void add_regress_options(const Command& command, ProblemArguments& arguments) {
  command.positional("DATA", "A CSV file, perhaps gzipped; - reads standard input", arguments.file);
  command.option("--formula", "TEXT", "As in R: \"y ~ a + log(b)\", \"y ~ .\" (required)",
                 set_text(arguments.formula));
  add_flags(command, OptionGroup::problem, arguments.regression);
  command.option("--prior", "TEXT",
                 "\"a ~ normal(0, 1)\", or auto for weak ones scaled to the data (repeatable)",
                 append_text(arguments.priors));
  command.option("--predict", "NEW.csv", "Report the expected response of each row of this file",
                 set_text(arguments.new_rows));
  add_flags(command, OptionGroup::format, arguments.regression);
}

void add_gaussian_options(const Command& command, ProblemArguments& arguments) {
  command.option("--mean", "M", "A file, or inline as 0,0 (default: zero)", set_text(arguments.mean));
  command.option("--cov", "S", "A CSV or Matrix Market file, or inline as \"1,0.5;0.5,1\"",
                 set_text(arguments.covariance));
  command.option("--precision", "Q", "The inverse of the covariance, in place of --cov",
                 set_text(arguments.precision));
  command.option("--polytope", "FILE", "Constraints from an MPS or .ine file (repeatable)",
                 append_text(arguments.polytopes));
  add_flags(command, OptionGroup::format, arguments.regression);
}

void add_uniform_options(const Command& command, ProblemArguments& arguments) {
  command.positional(
      "POLYTOPE",
      "An MPS file, or an .ine file from cdd or lrs; without it, the constraints name the variables",
      arguments.file);
}

void add_flux_options(const Command& command, ProblemArguments& arguments) {
  command.positional("MODEL", "SBML or COBRA JSON, perhaps gzipped", arguments.file);
  add_flags(command, OptionGroup::problem, arguments.flux);
  command.option("--fraction-of-optimum", "F", "Keep the model's objective at F of its best, or better",
                 [&](const std::string& text) { arguments.fraction_of_optimum = non_negative_number(text); });
}

void add_demo_options(const Command& command, ProblemArguments& arguments) {
  command.option("--rows", "N", fmt::format("Rows of data to generate (default: {})", arguments.rows),
                 set_whole(arguments.rows, 1, limits::rows));
  command.option("--cols", "P", fmt::format("Coefficients (default: {})", arguments.columns),
                 set_whole(arguments.columns, 1, limits::dense_dimension));
}

struct ProblemCommand {
  Kind kind;
  const char* name;
  const char* description;
  const char* examples;
  void (*add_options)(const Command&, ProblemArguments&);
};

constexpr std::array<ProblemCommand, 5> problem_commands{{
    {Kind::regress, "regress", "Regression with constrained coefficients", R"text(Examples:
  carom regress loans.csv --formula "late ~ debt + income" -c "debt >= 0"
  carom regress claims.csv --formula "claims ~ age + offset(log(holders))" --family poisson \
      --levels "age=young,middle,old" -c "decreasing(age)" --report claims.html
  carom regress yield.csv --formula "tons ~ bs(dose, df = 5)" --family gamma --prior auto \
      -c "increasing(dose)" --predict doses.csv)text",
     add_regress_options},
    {Kind::gaussian, "gaussian", "A truncated normal law in x1..xd", R"(Examples:
  carom gaussian --mean 0,0 --cov "1,0.5;0.5,1" -c "x1 >= 0" -c "x1 + x2 <= 1"
  carom gaussian --precision field.mtx -c "x1..x1000 >= 0" --sampler local-bps)",
     add_gaussian_options},
    {Kind::uniform, "uniform", "The uniform law on a polytope", R"(Examples:
  carom uniform -c "a + b + c == 1" -c "a..c >= 0"
  carom uniform plan.mps --draws plans.npy)",
     add_uniform_options},
    {Kind::flux, "flux", "The steady-state fluxes of a metabolic model", R"(Examples:
  carom flux iJO1366.xml.gz --target-ess 1000 --draws fluxes.csv
  carom flux e_coli_core.json --bound EX_o2_e=0,1000 --fraction-of-optimum 0.9 --measure EX_ac_e=4,0.5)",
     add_flux_options},
    {Kind::demo, "demo", "A constrained logistic regression on generated data", R"(Examples:
  carom demo
  carom demo --rows 1e5 --cols 10 --report demo.html)",
     add_demo_options},
}};

}  // namespace

std::vector<Command> add_problem_commands(const Command& parent, ProblemArguments& arguments) {
  std::vector<Command> commands;
  for (const ProblemCommand& each : problem_commands) {
    const Command command = parent.subcommand(each.name, each.description, each.examples,
                                              [&arguments, kind = each.kind] { arguments.kind = kind; });
    each.add_options(command.under("Problem"), arguments);
    add_common_options(command.under("Problem"), arguments);
    commands.push_back(command);
  }
  return commands;
}

}  // namespace carom::detail::cli
