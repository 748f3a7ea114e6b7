// The options and help of the commands that state a problem.
#include <fmt/core.h>

#include <array>
#include <cctype>

#include "carom/error.hpp"
#include "cli/problem_arguments.hpp"
#include "cli/values.hpp"
#include "support/limits.hpp"

namespace carom::detail::cli {
namespace {

using Kind = ProblemArguments::Kind;

char delimiter_from(std::string_view text) {
  if (text == "tab" || text == "\\t" || text == "\t") return '\t';
  if (text == "space" || text == " ") return ' ';
  if (text == "comma") return ',';
  if (text == "semicolon") return ';';
  if (text.size() == 1 && std::ispunct(static_cast<unsigned char>(text[0])) && text != "\"") return text[0];
  throw InputError("expected tab, space, or one punctuation mark such as ',' or ';'");
}

char decimal_from(std::string_view text) {
  if (text == "." || text == "point") return '.';
  if (text == "," || text == "comma") return ',';
  throw InputError("expected '.' or ','");
}

Family family_from(std::string_view text) {
  if (text == "binomial") return Family::logistic;
  return static_cast<Family>(choice_index(text, output::spellings(Family{})));
}

void add_levels(RegressionOptions& options, std::string_view text) {
  // A level may hold "=", as "<=25" does, so a column whose name holds one needs backticks.
  const bool is_quoted = text.starts_with('`');
  const std::size_t equals = text.find('=', is_quoted ? text.find('`', 1) : 1);
  if (equals == std::string_view::npos) throw InputError("expected COLUMN=first,second,...");
  std::string_view column = text.substr(0, equals);
  while (column.ends_with(' ')) column.remove_suffix(1);
  if (is_quoted) column = column.substr(1, column.size() - 2);
  options.levels[std::string(column)] = comma_list(text.substr(equals + 1));
}

void add_constraint_options(const Command& command, ProblemArguments& arguments) {
  command.option("-c,--constraint", "TEXT",
                 "Linear constraints, such as \"0 <= a <= b; c >= 0\" (repeatable)",
                 append_text(arguments.constraints));
  command.option("--constraints", "FILE", "Constraints, one a line, with # comments (repeatable)",
                 append_text(arguments.constraint_files));
}

void add_format_options(const Command& command, TextFormat& format) {
  command.option("--delimiter", "CHAR", "What separates fields: , ; tab space (default: detected)",
                 [&format](const std::string& text) { format.delimiter = delimiter_from(text); });
  command.option("--decimal", "CHAR", "The decimal mark: . or , (default: detected)",
                 [&format](const std::string& text) { format.decimal = decimal_from(text); });
}

void add_regress_options(const Command& command, ProblemArguments& arguments) {
  RegressionOptions& options = arguments.regression;
  command.positional("DATA", "A CSV file, perhaps gzipped; - reads standard input", arguments.file);
  command.option("--formula", "TEXT", "As in R: \"y ~ a + log(b)\", \"y ~ .\" (required)",
                 set_text(arguments.formula));
  command.option("--family", alternatives(output::spellings(Family{})),
                 "The likelihood (default: logistic, also called binomial)",
                 [&options](const std::string& text) { options.family = family_from(text); });
  command.option("--prior-sd", "S", "normal(0, S) on all but the intercept (default: flat)",
                 set_number(options.prior_sd, positive_number));
  command.option("--levels", "COLUMN=A,B,C", "A factor's levels in order, baseline first (repeatable)",
                 [&options](const std::string& text) { add_levels(options, text); });
  command.flag("--drop-missing", "Leave out rows that lack a value that is used", options.drop_missing);
  add_format_options(command, options.format);
}

void add_gaussian_options(const Command& command, ProblemArguments& arguments) {
  command.option("--mean", "M", "A file, or inline as 0,0 (default: zero)", set_text(arguments.mean));
  command.option("--cov", "S", "A CSV or Matrix Market file, or inline as \"1,0.5;0.5,1\"",
                 set_text(arguments.covariance));
  command.option("--precision", "Q", "The inverse of the covariance, in place of --cov",
                 set_text(arguments.precision));
  command.option("--polytope", "FILE.ine", "Constraints in the format of cdd and lrs (repeatable)",
                 append_text(arguments.polytopes));
  add_format_options(command, arguments.regression.format);
}

void add_uniform_options(const Command& command, ProblemArguments& arguments) {
  command.positional("POLYTOPE",
                     "An .ine file from cdd or lrs; without it, the constraints name the variables",
                     arguments.file);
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

constexpr std::array<ProblemCommand, 4> problem_commands{{
    {Kind::regress, "regress", "Regression with constrained coefficients", R"text(Examples:
  carom regress wells.csv --formula "switch ~ arsenic + dist100" -c "arsenic >= 0"
  carom regress claims.csv --formula "claims ~ age + offset(log(holders))" --family poisson \
      --levels "age=young,middle,old" -c "decreasing(age)" --report claims.html)text",
     add_regress_options},
    {Kind::gaussian, "gaussian", "A truncated normal law in x1..xd", R"(Examples:
  carom gaussian --mean 0,0 --cov "1,0.5;0.5,1" -c "x1 >= 0" -c "x1 + x2 <= 1"
  carom gaussian --precision field.mtx -c "x1..x1000 >= 0" --sampler local-bps)",
     add_gaussian_options},
    {Kind::uniform, "uniform", "The uniform law on a polytope", R"(Examples:
  carom uniform -c "a + b + c == 1" -c "a..c >= 0"
  carom uniform fluxes.ine --draws fluxes.npy)",
     add_uniform_options},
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
    add_constraint_options(command.under("Problem"), arguments);
    commands.push_back(command);
  }
  return commands;
}

}  // namespace carom::detail::cli
