// Problems from files and text. Every function throws InputError on bad input; the path `-` is standard
// input.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "carom/problem.hpp"

namespace carom {

/// Settles what a file leaves ambiguous. Whatever is unset is detected.
struct TextFormat {
  std::optional<char> delimiter;
  std::optional<char> decimal;
};

struct RegressionOptions {
  Family family = Family::logistic;
  std::optional<double> prior_sd;
  std::map<std::string, std::vector<std::string>> levels;  ///< For a column, its levels in order.
  bool drop_missing = false;
  TextFormat format;
  int threads = 0;                ///< 0: every core.
  std::optional<double> df = {};  ///< Of the Student family; 4 if unset.
  std::string weights = {};       ///< A column that says how many times each row counts.
  std::string subset = {};        ///< A condition such as "age >= 18". Other rows are as if not in the file.
};

Problem read_regression(const std::string& path, std::string_view formula,
                        const RegressionOptions& options = {});

/// A normal law in x1..xd. `mean` and `matrix` are paths or inline text; an empty `mean` is zero.
Problem read_gaussian(const std::string& mean, const std::string& matrix, Gaussian::Form form,
                      const TextFormat& format = {});

/// Reactions go by cobrapy's IDs.
struct FluxOptions {
  struct Bound {
    std::string reaction;
    double lower = 0;
    double upper = 0;
  };
  struct Measurement {
    std::string reaction;
    double mean = 0;
    double sd = 1;
  };
  std::vector<Bound> bounds;  ///< In place of the model's.
  std::vector<std::string> knock_outs;
  std::vector<Measurement> measurements;
};

/// The steady-state fluxes of a model in SBML or COBRA JSON: uniform, but for the measurements.
Problem read_flux_model(const std::string& path, const FluxOptions& options = {});

/// Keeps the objective of a problem from read_flux_model within 1 - `fraction` of the best that its present
/// constraints allow. Returns that best.
double require_fraction_of_optimum(Problem& problem, double fraction);

/// Adds the rows of an MPS file, or of a cdd/lrs `.ine` file. A problem with no variables yet gets the
/// former's columns, or x1..xd.
void read_polytope(Problem& problem, const std::string& path);

/// Adds written constraints. A uniform problem with no variables yet gets those that they name.
void constrain(Problem& problem, const std::vector<std::string>& constraints);

/// As `constrain`, from files with one constraint a line, followed by `more`.
void read_constraints(Problem& problem, const std::vector<std::string>& paths,
                      const std::vector<std::string>& more = {});

/// Adds priors to a regression, each written as "a..c ~ normal(0, 1)". With "auto" among them, every
/// parameter that is left gets a weak one that is scaled to the data, and a note says which.
void add_priors(Problem& problem, const std::vector<std::string>& priors);

/// Adds derived values, each written as "odds = exp(a)".
void derive(Problem& problem, const std::vector<std::string>& definitions);

/// Sets the rows to predict for a problem from read_regression, coded with its levels, knots and scales.
void read_new_rows(Problem& problem, const std::string& path, const TextFormat& format = {});

/// The paper's logistic regression on generated data, with x >= 0 and sum(x) <= 10.
Problem paper_problem(std::size_t rows = 10000, std::size_t columns = 20, std::uint64_t seed = 1);

}  // namespace carom
