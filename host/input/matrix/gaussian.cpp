// Builds a normal law from its mean and its matrix, as text or as numbers.
#include "input/matrix/gaussian.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "carom/error.hpp"
#include "input/arrays.hpp"
#include "input/delimited.hpp"
#include "input/matrix/labels.hpp"
#include "input/matrix/matrix.hpp"
#include "input/number.hpp"
#include "input/variables.hpp"
#include "support/limits.hpp"
#include "support/messages.hpp"

namespace carom::detail {
namespace {

using Entry = Gaussian::Entry;

// Mirror entries printed to six digits can differ by this much, as a share of their diagonal entries.
constexpr double asymmetry_from_rounding = 1e-5;

std::string_view name_of(Gaussian::Form form) {
  return form == Gaussian::Form::covariance ? "covariance" : "precision";
}

/// Numbers alone are inline. So is a list with a slip in it, unless a file has that name.
bool is_inline(const std::string& argument) {
  const std::size_t first = std::min(argument.find_first_not_of("[( \n"), argument.size());
  const std::size_t end = argument.find_first_of(",;]) \n", first);
  if (!is_number(trim(std::string_view(argument).substr(first, end - first))))
    return argument.starts_with("[[");
  if (end == std::string::npos ||
      argument.find_first_not_of("0123456789.,;+-eE[]() \t\n") == std::string::npos)
    return true;
  const std::string lower = lower_case(argument);
  for (const std::string_view ending : {".csv", ".tsv", ".txt", ".mtx", ".gz"})
    if (lower.ends_with(ending)) return false;
  return access(argument.c_str(), F_OK) != 0;
}

MatrixSource source_of(const std::string& argument, std::string_view role) {
  if (!argument.empty() && !is_inline(argument)) return {read_text(argument)};
  return {decode_text(fmt::format("the {}", role), argument), true};
}

ListedMatrix read_matrix(const MatrixSource& source, const WantedShape& shape, const TextFormat& format) {
  if (source.is_inline) return read_inline_matrix(source.text, shape);
  if (is_matrix_market(source.text)) return read_matrix_market(source.text, shape, format);
  return read_delimited_matrix(source.text, shape, format);
}

std::pair<std::size_t, std::size_t> lower_place(const Entry& entry) {
  return {std::max(entry.row, entry.column), std::min(entry.row, entry.column)};
}

/// Puts each entry beside its mirror image. Programs differ on whether repeats add up, so they are refused.
void sort_entries(ListedMatrix& matrix, const std::string& source) {
  const auto key = [&](const Entry& entry) {
    return std::pair(lower_place(entry), !matrix.lists_one_triangle && entry.row < entry.column);
  };
  std::ranges::sort(matrix.entries, {}, key);
  const auto repeat = std::ranges::adjacent_find(matrix.entries, {}, key);
  if (repeat != matrix.entries.end())
    throw InputError(
        fmt::format("{} gives row {}, column {} twice. List each entry once{}", source,
                    repeat->row + matrix.first_place, repeat->column + matrix.first_place,
                    matrix.lists_one_triangle ? ", and only one triangle of a symmetric matrix" : ""));
}

/// A singular matrix may have zeros there. They get a scale that allows for the rounding of the largest
/// entry.
std::vector<double> root_of_diagonal(const ListedMatrix& matrix, const std::string& source) {
  constexpr double rounding = 1e-14;
  std::vector<double> diagonal(matrix.rows);
  for (const Entry& entry : matrix.entries)
    if (entry.row == entry.column) diagonal[entry.row] = entry.value;
  const double largest = std::max(std::ranges::max(diagonal), 0.0);
  for (std::size_t row = 0; row < diagonal.size(); ++row) {
    if (diagonal[row] < -rounding * largest)
      throw InputError(
          fmt::format("{} is not positive definite: its diagonal has {} in row {}, and cannot be negative",
                      source, diagonal[row], row + matrix.first_place));
    diagonal[row] = std::sqrt(diagonal[row] > 0 ? diagonal[row] : rounding * largest);
  }
  return diagonal;
}

std::vector<Entry> lower_triangle(ListedMatrix& matrix, const std::string& source) {
  sort_entries(matrix, source);
  const std::vector<double> scale = root_of_diagonal(matrix, source);
  std::vector<Entry>& entries = matrix.entries;
  std::size_t kept = 0;
  for (std::size_t next = 0; next < entries.size();) {
    const auto place = lower_place(entries[next]);
    const auto [row, column] = place;
    double below = 0, above = 0;
    for (; next < entries.size() && lower_place(entries[next]) == place; ++next)
      (entries[next].row == row ? below : above) = entries[next].value;
    if (row == column || matrix.lists_one_triangle) below = above = below + above;
    if (std::abs(below - above) > asymmetry_from_rounding * scale[row] * scale[column])
      throw InputError(
          fmt::format("{0} is not symmetric: row {1}, column {2} is {3}, but row {2}, column {1} is {4}",
                      source, column + matrix.first_place, row + matrix.first_place, above, below));
    if (const double value = std::midpoint(below, above); value != 0) entries[kept++] = {row, column, value};
  }
  entries.resize(kept);
  entries.shrink_to_fit();
  return std::move(entries);
}

}  // namespace

Problem gaussian_problem(const std::optional<MatrixSource>& mean, const MatrixSource& matrix,
                         Gaussian::Form form, const TextFormat& format) {
  Problem problem;
  ListedMatrix square = read_matrix(matrix, {}, format);
  const std::size_t dimension = square.rows;
  if (!matrix.is_inline)
    problem.notes.push_back(fmt::format("Read a {0} x {0} {1} from {2}{3}", dimension, name_of(form),
                                        matrix.text.name, square.remarks));
  const Labels labels = matrix_labels(square, matrix.text.name, problem);
  Gaussian law{.matrix = lower_triangle(square, matrix.text.name), .form = form};
  law.mean.resize(dimension);
  if (mean) {
    ListedMatrix vector = read_matrix(*mean, {dimension, labels}, format);
    sort_entries(vector, mean->text.name);
    if (!mean->is_inline)
      problem.notes.push_back(fmt::format("Read a mean of {} from {}{}", counted(dimension, "number"),
                                          mean->text.name, vector.remarks));
    problem.warnings.insert(problem.warnings.end(), vector.doubts.begin(), vector.doubts.end());
    // Numbers that label the mean as well were no values.
    if (are_same_labels(vector.row_labels, labels) || are_same_labels(vector.column_labels, labels))
      square.doubts.clear();
    const std::vector<std::size_t> places = match_mean(vector, mean->text.name, square, labels, problem);
    for (const Entry& entry : vector.entries) law.mean[places[entry.row + entry.column]] = entry.value;
  }
  problem.warnings.insert(problem.warnings.begin(), square.doubts.begin(), square.doubts.end());
  problem.names = numbered_variables(dimension);
  problem.model = std::move(law);
  return problem;
}

}  // namespace carom::detail

namespace carom {

Problem read_gaussian(const std::string& mean, const std::string& matrix, Gaussian::Form form,
                      const TextFormat& format) {
  if (mean == "-" && matrix == "-")
    throw InputError("standard input can hold the mean or the matrix, not both. Put one in a file");
  std::optional<detail::MatrixSource> mean_source;
  if (!mean.empty()) mean_source = detail::source_of(mean, "mean");
  return detail::gaussian_problem(mean_source, detail::source_of(matrix, detail::name_of(form)), form,
                                  format);
}

Problem make_gaussian(std::vector<double> mean, SparseMatrix matrix, Gaussian::Form form) {
  const std::string name = fmt::format("the {}", detail::name_of(form));
  const std::size_t dimension = matrix.rows;
  if (dimension != matrix.columns || dimension == 0)
    throw InputError(fmt::format("{} is {} x {}, and must be square", name, dimension, matrix.columns));
  if (dimension > detail::limits::sparse_dimension)
    throw InputError(fmt::format("{} has {} rows, and the limit is {}", name, dimension,
                                 detail::limits::sparse_dimension));
  detail::check_entries(matrix, name);
  if (mean.empty()) mean.resize(dimension);
  if (mean.size() != dimension)
    throw InputError(fmt::format("the mean has {0}, but {1} is {2} x {2}",
                                 detail::counted(mean.size(), "number"), name, dimension));
  for (std::size_t j = 0; j < dimension; ++j)
    if (!std::isfinite(mean[j]))
      throw InputError(fmt::format("entry {} of the mean is {}, and must be finite", j, mean[j]));
  detail::ListedMatrix square{dimension, dimension, std::move(matrix.entries)};
  square.first_place = 0;
  return {detail::numbered_variables(dimension),
          Gaussian{std::move(mean), detail::lower_triangle(square, name), form}};
}

}  // namespace carom
