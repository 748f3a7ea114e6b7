// A posterior to sample, in the user's own variables.
#pragma once

#include <cstddef>
#include <limits>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "carom/choices.hpp"

namespace carom {

/// lower <= sum of coefficient * parameter <= upper. Equal limits make an equality.
struct Constraint {
  struct Term {
    std::size_t parameter = 0;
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
  std::vector<double> response;              ///< Successes, counts or measurements.
  std::vector<double> trials;                ///< For a binary response; empty means one trial a row.
  std::vector<double> offset;                ///< Added to the linear predictor; may be empty.
  std::optional<std::size_t> intercept;      ///< The column that `prior_sd` leaves flat.
  std::optional<double> prior_sd;
  /// Columns that follow `columns` and are not copied. They must stay as they are while the problem is used.
  std::vector<ColumnView> lent_columns = {};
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

struct Problem {
  std::vector<std::string> names;  ///< One for each coefficient or variable; `sigma` is not among them.
  std::variant<Uniform, Gaussian, Regression> model;
  std::vector<Constraint> constraints;
  std::vector<Factor> factors;
  std::vector<std::string> notes;                  ///< What was read.
  std::vector<std::string> warnings;               ///< What looks unintended; these reach the result.
  std::vector<GuessedBaseline> guessed_baselines;  ///< A constraint that depends on one draws a warning.
};

}  // namespace carom
