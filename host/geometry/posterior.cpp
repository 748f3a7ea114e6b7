// Refuses a problem whose density has no finite integral, and says why.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "carom/error.hpp"
#include "geometry/escape.hpp"
#include "geometry/gram.hpp"
#include "geometry/interior.hpp"
#include "geometry/recession.hpp"
#include "geometry/region.hpp"
#include "geometry/tails.hpp"
#include "options/mention.hpp"
#include "support/design.hpp"
#include "support/families.hpp"
#include "support/messages.hpp"

namespace carom::detail {
namespace {

[[noreturn]] void refuse_collinear(const Regression& data, std::span<const std::string> names) {
  const std::string prior = data.prior_sd ? "" : ", bound it with a constraint, or add " + option("prior_sd");
  if (names.size() == 1)
    throw InputError(
        fmt::format("There is no posterior: the column {} is zero in every row that counts, so the data say "
                    "nothing about its coefficient. Remove it from the formula{}.",
                    in_quotes(names[0]), prior));
  if (data.response.size() < column_count(data))
    throw InputError(
        fmt::format("There is no posterior: too few rows ({}) for {} leave the columns collinear. Add {}, or "
                    "use fewer terms.",
                    data.response.size(), counted(column_count(data), "coefficient"), option("prior_sd")));
  throw InputError(
      fmt::format("There is no posterior: the column {} is collinear with {}, so the data cannot tell their "
                  "coefficients apart. Remove one of them from the formula{}.",
                  in_quotes(names.back()), listed(names.first(names.size() - 1)), prior));
}

[[noreturn]] void refuse_escape(const Problem& problem, const Regression& data,
                                std::span<const std::size_t> columns, const Escape& escape) {
  std::vector<std::string> names, rising, falling;
  for (std::size_t k = 0; k < columns.size(); ++k) {
    if (escape.direction[k] == 0) continue;
    names.push_back(problem.names[columns[k]]);
    (escape.direction[k] > 0 ? rising : falling).push_back(names.back());
  }
  if (!escape.changes_fit) refuse_collinear(data, names);
  std::string moves = rising.empty() ? "" : "raising " + listed(rising);
  if (!falling.empty()) moves += fmt::format("{}lowering {}", moves.empty() ? "" : " and ", listed(falling));
  throw InputError(fmt::format(
      "There is no posterior: {} separated, so {} improves the fit without limit. {}",
      facts_of(data.family).response == ResponseKind::count ? "the zero counts are" : "the data are", moves,
      data.prior_sd ? fmt::format("The response never varies, and {} leaves the intercept flat: check the "
                                  "response, or bound the intercept with a constraint.",
                                  option("prior_sd"))
                    : fmt::format("Add a prior, such as {}, or bound the coefficients with constraints.",
                                  option("prior_sd", "2.5"))));
}

// The coefficients solution + null * u, for any u, that fit some rows with no residual.
struct ExactFit {
  Eigen::VectorXd solution;
  Eigen::MatrixXd null;
};

std::optional<ExactFit> exact_fit(const Regression& data, std::span<const std::size_t> rows) {
  const Eigen::Index size = static_cast<Eigen::Index>(column_count(data));
  Eigen::MatrixXd z(std::ssize(rows), size + 1);
  for (Eigen::Index j = 0; j <= size; ++j) {
    const ColumnView column = j < size ? column_of(data, j) : ColumnView{data.response.data()};
    for (Eigen::Index k = 0; k < z.rows(); ++k)
      z(k, j) = column[rows[k]] - (j < size || data.offset.empty() ? 0 : data.offset[rows[k]]);
  }
  const Eigen::VectorXd units = normalise_columns(z);
  std::vector<Gram::Dependence> found = Gram(z).dependences();
  if (found.empty() || found.back().column != size) return std::nullopt;
  if ((z * found.back().null).norm() > 1e-13 * found.back().null.lpNorm<1>()) return std::nullopt;

  Eigen::MatrixXd null(size, std::ssize(found));
  for (Eigen::Index k = 0; k < null.cols(); ++k) {
    drop_specks(found[k].null);
    null.col(k) = found[k].null.cwiseProduct(units).head(size);
  }
  return ExactFit{null.rightCols(1) / -units[size], null.leftCols(null.cols() - 1)};
}

bool is_feasible(const ExactFit& fit, std::span<const Row> rows) {
  std::vector<Constraint> on_fit;
  for (const Row& row : rows) {
    const auto [sum, magnitude] =
        evaluate(row.terms, {fit.solution.data(), static_cast<std::size_t>(fit.solution.size())});
    const double value = static_cast<double>(sum), error = 1e-10 * magnitude;
    Constraint constraint{{}, row.lower - value - error, row.upper - value + error};
    for (Eigen::Index k = 0; k < fit.null.cols(); ++k) {
      const RowValue speed =
          evaluate(row.terms, {fit.null.col(k).data(), static_cast<std::size_t>(fit.null.rows())});
      if (std::abs(speed.sum) > 1e-10 * speed.magnitude)
        constraint.terms.push_back({static_cast<std::size_t>(k), static_cast<double>(speed.sum)});
    }
    on_fit.push_back(std::move(constraint));
  }
  std::vector<Row> merged = merged_rows(on_fit);
  return find_interior(merged, fit.null.cols()).exists();
}

// Whether the coefficients that the region leaves free can fit any response at all.
bool fits_anything(const Regression& data, const Region& region) {
  const Eigen::Index count = std::ssize(data.response);
  if (count > region.basis.cols()) return false;
  Eigen::MatrixXd design(count, static_cast<Eigen::Index>(column_count(data)));
  for (Eigen::Index j = 0; j < design.cols(); ++j)
    copy_rows(column_of(data, j), 0, 1, count, design.col(j).data());
  design *= region.basis;
  normalise_columns(design);
  design.transposeInPlace();
  normalise_columns(design);
  return Gram(design).dependences().empty();
}

// With sigma integrated out, the density is RSS^-(n - 1)/2. That has a pole where the residuals vanish, whose
// integral is finite only if they span all n dimensions.
void require_residuals(const Regression& data, std::span<const Row> rows, const Region& region) {
  if (fits_anything(data, region)) return;
  const std::size_t count = data.response.size(), sample = 200 + 2 * column_count(data);
  std::optional<ExactFit> fit = exact_fit(data, spread_rows(count, sample));
  if (fit && count > sample) fit = exact_fit(data, spread_rows(count, count));
  if (fit && is_feasible(*fit, rows))
    throw InputError(fmt::format(
        "The model can fit all {} perfectly, so nothing keeps sigma from 0. Use more rows or fewer terms, "
        "and check that the response is not computed from the predictors and that no row is repeated.",
        counted(count, "row")));
}

// Far out, RSS^-(n - 1)/2 has a finite integral over k unbounded dimensions only if n - 1 > k.
void require_enough_rows(const Regression& data, std::span<const Row> cone, std::size_t columns) {
  const std::size_t count = data.response.size();
  if (count >= columns + 2) return;
  const std::size_t unbounded = cone_dimension(cone, columns);
  if (count >= unbounded + 2) return;
  throw InputError(
      fmt::format("There is no posterior: too few rows. Sigma and {} with a flat prior need at least {} "
                  "rows, and the data have {}. Use more rows{}.",
                  counted(unbounded, "unbounded coefficient"), unbounded + 2, count,
                  data.prior_sd || unbounded == 0 ? "" : " or fewer terms, or add " + option("prior_sd")));
}

// Those that have a flat prior and are not plainly bounded.
std::vector<std::size_t> loose_columns(const Regression& data, std::span<const Row> rows) {
  std::vector<std::size_t> columns = possibly_unbounded(rows, column_count(data));
  if (data.prior_sd) std::erase_if(columns, [&](std::size_t j) { return data.intercept != j; });
  return columns;
}

void require_regression_posterior(const Problem& problem, const Regression& data, const Region& region,
                                  int threads) {
  const std::vector<Row> rows = merged_rows(problem.constraints);
  const std::vector<std::size_t> columns = loose_columns(data, rows);
  const std::vector<Row> cone = recession_cone(rows, columns);
  if (has_sigma(data)) require_enough_rows(data, cone, columns.size());
  if (const auto escape = find_escape(data, columns, cone, threads))
    refuse_escape(problem, data, columns, *escape);
  if (has_sigma(data)) require_residuals(data, rows, region);
}

}  // namespace

std::optional<Tails> heavy_tails(const Problem& problem) {
  const auto* data = std::get_if<Regression>(&problem.model);
  if (!data || !has_sigma(*data)) return {};
  Tails tails{data->response.size(), column_count(*data)};
  if (tails.has_moment(4)) return {};
  const std::vector<Row> rows = merged_rows(problem.constraints);
  const std::vector<std::size_t> columns = loose_columns(*data, rows);
  tails.unbounded = cone_dimension(recession_cone(rows, columns), columns.size());
  return tails.has_moment(4) ? std::nullopt : std::optional(tails);
}

void require_posterior(const Problem& problem, const Region& region, int threads) {
  if (const auto* data = std::get_if<Regression>(&problem.model))
    require_regression_posterior(problem, *data, region, threads);
  else if (std::holds_alternative<Uniform>(problem.model) && region.basis.cols() > 0)
    require_bounded(problem, merged_rows(problem.constraints));
}

}  // namespace carom::detail
