// Merges parallel constraints and balances their scales.
#include "geometry/rows.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <memory_resource>
#include <numeric>
#include <unordered_map>
#include <utility>

#include "carom/error.hpp"
#include "geometry/precise.hpp"
#include "support/messages.hpp"
#include "support/watch.hpp"

namespace carom::detail {
namespace {

void divide_limits(Row& row, double divisor) {
  // Adding zero turns -0 into 0, which a fixed variable would otherwise print.
  row.lower = row.lower / divisor + 0.0;
  row.upper = row.upper / divisor + 0.0;
  if (divisor < 0) std::swap(row.lower, row.upper);
}

Row tidy_row(const Constraint& constraint, std::size_t source) {
  Row row{constraint.terms, constraint.lower, constraint.upper, source, source};
  std::erase_if(row.terms, [](const auto& term) { return term.coefficient == 0; });
  std::ranges::sort(row.terms, {}, &Constraint::Term::parameter);
  if (row.terms.size() == 1) divide_limits(row, std::exchange(row.terms[0].coefficient, 1));
  return row;
}

std::uint64_t direction_hash(const Terms& terms) {
  std::uint64_t hash = 0;
  for (const auto& [parameter, coefficient] : terms) {
    // Without its last bits, so that ratios which differ by rounding nearly always hash alike.
    const auto ratio = (std::bit_cast<std::uint64_t>(coefficient / terms[0].coefficient) + 0x8000) >> 16;
    hash = (std::rotl(hash, 23) ^ ratio) * 0x9e3779b97f4a7c15 + parameter;
  }
  return hash;
}

bool parallel(const Terms& first, const Terms& second) {
  return std::ranges::equal(first, second, [&](const auto& a, const auto& b) {
    const double ratio = a.coefficient / first[0].coefficient;
    return a.parameter == b.parameter &&
           std::abs(b.coefficient / second[0].coefficient - ratio) <= 0x1p-50 * std::abs(ratio);
  });
}

// Returns false where the limits barely cross: the coefficients' rounding may explain that.
bool tighten(Row& kept, Row other) {
  divide_limits(other, other.terms[0].coefficient / kept.terms[0].coefficient);
  const double lower = std::max(kept.lower, other.lower), overlap = lower - std::min(kept.upper, other.upper);
  if (kept.terms.size() > 1 && overlap > flatness * std::abs(lower) && overlap < 1e-9 * std::abs(lower))
    return false;
  if (other.lower > kept.lower) {
    kept.lower = other.lower;
    kept.lower_source = other.lower_source;
  }
  if (other.upper < kept.upper) {
    kept.upper = other.upper;
    kept.upper_source = other.upper_source;
  }
  return true;
}

// Least squares on the coefficients' logarithms (Curtis and Reid), by alternating means. Entries more than
// `range` bits below their row's largest are left out.
void balance(std::span<const Row> rows, double range, std::vector<double>& log_units) {
  std::vector<double> excess(log_units.size()), count(log_units.size()), logs;
  for (int pass = 0; pass < 40; ++pass) {
    check_in();
    std::ranges::fill(excess, 0);
    std::ranges::fill(count, 0);
    for (const Row& row : rows) {
      if (row.terms.size() < 2) continue;
      logs.clear();
      for (const auto& [j, coefficient] : row.terms) logs.push_back(std::ilogb(coefficient) + log_units[j]);
      const double least = std::ranges::max(logs) - range;
      double sum = 0, kept = 0;
      for (const double log : logs) {
        if (log < least) continue;
        sum += log;
        ++kept;
      }
      for (std::size_t k = 0; k < logs.size(); ++k) {
        if (logs[k] < least) continue;
        excess[row.terms[k].parameter] += logs[k] - sum / kept;
        ++count[row.terms[k].parameter];
      }
    }
    double change = 0;
    for (std::size_t j = 0; j < log_units.size(); ++j) {
      if (count[j] == 0) continue;
      log_units[j] -= excess[j] / count[j];
      change = std::max(change, std::abs(excess[j] / count[j]));
    }
    if (change < 0.1) break;
  }
}

}  // namespace

RowValue evaluate(std::span<const Constraint::Term> terms, std::span<const double> x) {
  RowValue value;
  for (const auto& [j, coefficient] : terms) {
    value.sum += static_cast<long double>(coefficient) * x[j];
    value.magnitude += std::abs(coefficient * x[j]);
  }
  return value;
}

double largest_coefficient(std::span<const Constraint::Term> terms) {
  double largest = 0;
  for (const auto& term : terms) largest = std::max(largest, std::abs(term.coefficient));
  return largest;
}

std::size_t count_terms(std::span<const Row> rows) {
  std::size_t count = 0;
  for (const Row& row : rows) count += row.terms.size();
  return count;
}

void check_constraints(const Problem& problem) {
  for (const Constraint& constraint : problem.constraints) {
    bool numbers = !std::isnan(constraint.lower) && !std::isnan(constraint.upper);
    for (const auto& [parameter, coefficient] : constraint.terms) {
      numbers = numbers && std::isfinite(coefficient);
      if (parameter >= problem.names.size())
        throw InputError(
            fmt::format("The constraint {} uses parameter {}, but they count from 0 and number {}.",
                        in_quotes(constraint.text), parameter, problem.names.size()));
    }
    if (!numbers)
      throw InputError(
          fmt::format("The constraint {} has a coefficient or limit that is not a finite number.",
                      in_quotes(constraint.text)));
  }
}

std::vector<std::size_t> first_parallel(std::span<const Terms> forms) {
  std::unordered_map<std::uint64_t, std::size_t> directions(forms.size());
  std::vector<std::size_t> first(forms.size());
  for (std::size_t k = 0; k < forms.size(); ++k) {
    const std::size_t found = directions.try_emplace(direction_hash(forms[k]), k).first->second;
    first[k] = parallel(forms[found], forms[k]) ? found : k;
  }
  return first;
}

std::vector<Row> merged_rows(std::span<const Constraint> constraints, std::span<const std::size_t> chosen) {
  std::vector<Row> rows;
  std::pmr::monotonic_buffer_resource memory;
  std::pmr::unordered_map<std::uint64_t, std::size_t> directions(chosen.size(), &memory);
  rows.reserve(chosen.size());
  for (const std::size_t source : chosen) {
    if (source % 1024 == 0) check_in();
    Row row = tidy_row(constraints[source], source);
    if (!row.terms.empty()) {
      const auto [found, is_new] = directions.try_emplace(direction_hash(row.terms), rows.size());
      if (!is_new && parallel(rows[found->second].terms, row.terms) && tighten(rows[found->second], row))
        continue;
    }
    rows.push_back(std::move(row));
  }
  for (Row& row : rows) {
    const double width = row.upper - row.lower;
    if (std::isfinite(width) && width != 0 && std::abs(width) <= 2 * flatness * std::abs(row.lower) &&
        (looks_rounded(row.lower) || looks_rounded(row.upper)))
      row.lower = row.upper = std::midpoint(row.lower, row.upper);
  }
  return rows;
}

std::vector<Row> merged_rows(std::span<const Constraint> constraints) {
  std::vector<std::size_t> all(constraints.size());
  std::iota(all.begin(), all.end(), 0);
  return merged_rows(constraints, all);
}

std::vector<double> balanced_units(std::span<const Row> rows, std::size_t variables) {
  std::vector<double> units(variables, 0);
  balance(rows, HUGE_VAL, units);
  balance(rows, 30, units);  // Again without the specks that stand for zero in computed matrices.
  for (double& unit : units) unit = std::exp2(std::clamp(std::round(unit), -400.0, 400.0));
  return units;
}

std::vector<Row> in_units(std::vector<Row> rows, std::span<const double> units) {
  for (Row& row : rows) {
    if (row.terms.empty()) continue;
    for (auto& [j, coefficient] : row.terms) coefficient *= units[j];
    const double size = std::exp2(std::logb(largest_coefficient(row.terms)));
    for (auto& term : row.terms) term.coefficient /= size;
    divide_limits(row, size);
  }
  return rows;
}

bool strictly_inside(std::span<const Row> rows, std::span<const double> x, double share) {
  return std::ranges::all_of(rows, [&](const Row& row) {
    if (row.is_equality() || row.terms.empty()) return true;
    const auto [sum, magnitude] = evaluate(row.terms, x);
    return std::min(sum - row.lower, row.upper - sum) > share * magnitude;
  });
}

}  // namespace carom::detail
