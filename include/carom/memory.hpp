// Problems from data that are in memory already. Every function throws InputError on bad input. Messages
// count rows and columns from 0.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "carom/read.hpp"

namespace carom {

/// What the values of a column mean. NaN is always a missing value.
struct DataColumn {
  enum class Kind {
    numbers,
    floats,      ///< Numbers in single precision. In arithmetic or as levels, short decimals such as 0.2 are
                 ///< restored.
    booleans,    ///< 0 or 1.
    text,        ///< Places in `labels`, whose order means nothing. A blank label is missing.
    categories,  ///< Likewise, but the labels are in order, unless they are only sorted by their bytes.
    ordered_categories,  ///< The labels are in order.
  };
  Kind kind = Kind::numbers;
  std::vector<std::string> labels = {};
};

struct DataTable {
  std::size_t rows = 0;
  std::vector<std::string> names;
  /// Writes a column's values into their final place. It is called on the caller's thread, at most once for a
  /// column, and only for those that the model uses.
  std::function<DataColumn(std::size_t column, std::span<double> values)> read;
  std::string name = "the table";  ///< For messages.
};

Problem read_regression(const DataTable& table, std::string_view formula,
                        const RegressionOptions& options = {});

void read_new_rows(Problem& problem, const DataTable& table);

/// Entries that are not listed are 0, and each is listed at most once.
struct SparseMatrix {
  std::size_t rows = 0;
  std::size_t columns = 0;
  std::vector<Gaussian::Entry> entries;
};

/// A normal law in x1..xd, from both triangles of its matrix. An empty `mean` is zero.
Problem make_gaussian(std::vector<double> mean, SparseMatrix matrix, Gaussian::Form form);

/// Adds the rows of `matrix` x <= `limits`, or with `==`. There is a column for each of the problem's names,
/// or of its parameter_names(). A uniform problem with no variables yet gets x1..xd. `name` is the matrix's.
void add_inequalities(Problem& problem, const SparseMatrix& matrix, std::span<const double> limits,
                      const std::string& name = "A");
void add_equalities(Problem& problem, const SparseMatrix& matrix, std::span<const double> values,
                    const std::string& name = "A_eq");

/// Each list is empty, or has a bound for each of the problem's names, or of its parameter_names(). A bound
/// may be infinite.
void add_bounds(Problem& problem, std::span<const double> lower, std::span<const double> upper);

struct Reaction {
  struct Share {
    std::string metabolite;
    double coefficient = 0;  ///< Negative for what is used up.
  };
  std::string id;
  std::vector<Share> shares;
  std::optional<double> lower;
  std::optional<double> upper;
  bool is_reversible = true;  ///< It counts only where the lower bound is missing.
  double objective = 0;
};

struct MetabolicModel {
  std::string source;  ///< For messages.
  std::vector<std::string> metabolites;
  std::vector<std::string> boundary;  ///< Those of them that need not balance.
  std::vector<Reaction> reactions;
  bool maximises = true;
};

/// What read_flux_model does with a model that it has read.
Problem make_flux_problem(MetabolicModel model, const FluxOptions& options = {});

}  // namespace carom
