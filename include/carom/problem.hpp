// A posterior to sample, in the user's own variables.
#pragma once

#include <cstddef>
#include <functional>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "carom/choices.hpp"
#include "carom/prior.hpp"

namespace carom {

namespace detail {
struct Coding;
}

/// lower <= sum of coefficient * parameter <= upper. Equal limits make an equality.
struct Constraint {
  struct Term {
    std::size_t parameter = 0;  ///< Its place in parameter_names().
    double coefficient = 0;
  };
  std::vector<Term> terms;  ///< Each parameter at most once.
  double lower = -std::numeric_limits<double>::infinity();
  double upper = std::numeric_limits<double>::infinity();
  std::string text;  ///< What messages quote. Rows that come from one written constraint share it.
};

/// Numbers that stay where their owner keeps them. A column of a matrix that is stored by rows has the number
/// of columns as its stride.
struct ColumnView {
  const double* values = nullptr;
  std::size_t size = 0;
  std::ptrdiff_t stride = 1;

  double operator[](std::size_t row) const { return values[static_cast<std::ptrdiff_t>(row) * stride]; }
};

struct Regression {
  Family family = Family::logistic;
  std::vector<std::vector<double>> columns;  ///< The design matrix: one column for each coefficient.
  std::vector<double> response;              ///< Successes, counts, measurements, or places in `categories`.
  std::vector<double> trials;                ///< For a binary response; empty means one trial a row.
  std::vector<double> offset;                ///< Added to the linear predictor; may be empty.
  std::optional<std::size_t> intercept;      ///< The column that `prior_sd` leaves flat.
  std::optional<double> prior_sd;
  /// Columns that follow `columns` and are not copied. They must stay as they are while the problem is used.
  std::vector<ColumnView> lent_columns = {};
  std::vector<double> weights = {};          ///< How many times each row counts; empty means once.
  std::vector<Prior> priors = {};            ///< At most one a parameter. It replaces `prior_sd` there.
  double df = 4;                             ///< Of the Student family's errors.
  std::vector<std::string> categories = {};  ///< Of an ordinal response, in order.
};

/// A normal law. Its matrix is symmetric, so only entries with row >= column are listed, each once.
struct Gaussian {
  struct Entry {
    std::size_t row = 0;
    std::size_t column = 0;
    double value = 0;
  };
  enum class Form { covariance, precision };
  std::vector<double> mean;
  std::vector<Entry> matrix;
  Form form = Form::covariance;
};

struct Uniform {};

/// A factor's coefficients, so that a constraint can name them together.
struct Factor {
  std::string term;
  std::vector<std::string> levels;      ///< In order, the baseline included.
  std::vector<std::size_t> parameters;  ///< One for each level, less the first if that is a baseline.
  bool order_is_guessed = false;  ///< Text levels, sorted by their bytes, or levels that relevel() has moved.
};

/// Coefficients that are measured from a factor's first level, which is first only because it sorts so.
struct GuessedBaseline {
  std::string term;
  std::vector<std::string> levels;
  std::vector<std::size_t> differences;  ///< For each level but the first, its excess over the first.
  std::vector<std::size_t> at_baseline;  ///< What they add to: the intercept, or `x` for `x:g`.
};

/// The coefficients of a term that is no plain factor, such as poly(a, 2) or g:x.
struct CoefficientGroup {
  std::string term;
  std::vector<std::size_t> parameters;
  std::vector<std::string> labels = {};  ///< For each, its levels and its place in a basis, as "a, 2".
};

/// The curve that bs() or poly() gives. A product such as bs(x):g has one for each level of g.
struct CurveBasis {
  std::string term;      ///< As bs(x):g[a].
  std::string basis;     ///< As bs(x).
  std::string argument;  ///< As x.
  std::vector<std::size_t> parameters;
  /// Of a B-spline: how far each corner of its control polygon lies from the first. The heights are the
  /// coefficients, after a 0 if there is one corner more.
  std::vector<double> corners;
  std::vector<double> values;                ///< The x of each row.
  std::vector<double> multipliers;           ///< The rest of the product in each row; empty if there is none.
  std::vector<double> grid;                  ///< Values of x at which to draw it.
  std::vector<std::vector<double>> columns;  ///< The basis on the grid: a column for each parameter.
};

/// A function of the parameters, reported as they are. It is called from several threads, with the values of
/// the parameters and then of the derived values before it.
struct Derived {
  std::string name;
  std::function<double(std::span<const double>)> evaluate;
  std::string text = {};  ///< Its definition, by which a checkpoint knows it.
};

/// Rows whose expected response is wanted, laid out as in the Regression.
struct NewRows {
  std::size_t count = 0;
  std::vector<std::vector<double>> columns;
  std::vector<double> offset;  ///< May be empty.
};

/// What makes a problem's variables the fluxes of a metabolic model.
struct Network {
  std::vector<Constraint::Term> objective;
  bool maximises = true;
  std::vector<std::size_t> exchanges;  ///< The reactions that have one metabolite, in order.
  /// What the model writes where it knows no bound, usually 1000.
  double default_bound = std::numeric_limits<double>::infinity();
  std::size_t own_constraints = 0;  ///< The first so many come from the model, and the rest from its user.
};

struct Problem {
  /// One for each coefficient or variable. A family's own parameters, such as `sigma`, are not among them.
  std::vector<std::string> names;
  std::variant<Uniform, Gaussian, Regression> model;
  std::vector<Constraint> constraints;
  std::vector<Factor> factors;
  std::vector<std::string> notes;                  ///< What was read.
  std::vector<std::string> warnings;               ///< What looks unintended; these reach the result.
  std::vector<GuessedBaseline> guessed_baselines;  ///< A constraint that depends on one draws a warning.
  std::vector<CoefficientGroup> groups = {};
  std::vector<CurveBasis> curves = {};
  std::vector<Derived> derived = {};
  NewRows new_rows = {};
  std::string response_name = {};
  std::shared_ptr<const detail::Coding> coding = {};  ///< How read_regression turned rows into columns.
  std::optional<Network> network = {};
};

/// The problem's names, then its family's own parameters: `sigma`, `shape`, or the cuts between categories.
std::vector<std::string> parameter_names(const Problem& problem);

}  // namespace carom
