// Asks every wall for a margin, and learns from each refusal whether the set is thin, flat or empty.
//
// A round solves: minimise e subject to slack_i(x + step) + e >= margin_i. If e > 0, the duals y weigh a few
// walls whose normals cancel, so sum y_i slack_i is the same everywhere. Its sign is the guess. Each round
// is centred on the last point and magnified, so double rounding limits the result, not the LP's tolerance.
#include "geometry/guess.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <set>

#include "geometry/linear_program.hpp"
#include "geometry/order.hpp"
#include "support/watch.hpp"

namespace carom::detail {
namespace {

constexpr double rounding = 0x1p-51;
constexpr std::size_t largest_optional_program = 20'000'000;  // Entries times variables.

// Variable j is column 2j less column 2j + 1, so that it rests at zero unless a row moves it.
Terms split_terms(const Terms& terms, double sign) {
  Terms split;
  for (const auto& [j, coefficient] : terms) {
    split.push_back({2 * j, sign * coefficient});
    split.push_back({2 * j + 1, -sign * coefficient});
  }
  return split;
}

double first_margin(const Row& row, double limit) {
  return std::min(std::max(1.0, 1e-6 * std::abs(limit)), (row.upper - row.lower) / 4);
}

class InteriorSearch {
 public:
  InteriorSearch(std::vector<Row>& rows, std::size_t variables) : rows_(rows), point_(variables, 0) {
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const Row& row = rows[i];
      if (row.terms.empty()) continue;
      const double above = first_margin(row, row.lower), below = first_margin(row, row.upper);
      double least = -no_limit, most = no_limit;
      if (std::isfinite(row.lower)) {
        sides_.push_back({i, 1, above});
        least = row.lower + above;
      }
      if (std::isfinite(row.upper)) {
        sides_.push_back({i, -1, below});
        most = row.upper - below;
      }
      if (row.terms.size() == 1) point_[row.terms[0].parameter] = std::clamp(0.0, least, most);
    }
  }

  Guess run() {
    const std::size_t most_rounds = 200 + 20 * sides_.size();
    for (std::size_t round = 0; round < most_rounds; ++round) {
      check_in();
      const double shortfall = measure_needs();
      if (shortfall == 0) return {point_, {}};
      if (!std::isfinite(shortfall) || !solve(shortfall)) break;
      std::vector<double> moved = point_;
      const auto step = program_->solution();
      for (std::size_t j = 0; j < moved.size(); ++j) moved[j] += shortfall * (step[2 * j] - step[2 * j + 1]);
      if (step.back() < 1e-6)
        point_ = std::move(moved);
      else if (auto conflict = judge(moved, shortfall * step.back()); !conflict.empty())
        return {std::move(moved), std::move(conflict)};
    }
    return {point_, {}};
  }

 private:
  // One limit of a row.
  struct Side {
    std::size_t row = 0;
    double sign = 1;    // 1 for the lower limit.
    double margin = 0;  // The slack asked for. Negative where equalities disagree by rounding.
    double need = 0;    // How far the slack has to rise; negative if it may fall.
    bool seen_from_origin = false;
  };

  double limit(const Side& side) const {
    return side.sign > 0 ? rows_[side.row].lower : rows_[side.row].upper;
  }

  RowValue slack(const Side& side, std::span<const double> x) const {
    const auto [sum, magnitude] = evaluate(rows_[side.row].terms, x);
    return {side.sign * (sum - limit(side)), magnitude + std::abs(limit(side))};
  }

  // Returns the largest need.
  double measure_needs() {
    double finest = 1, shortfall = 0;
    for (const Side& side : sides_)
      if (side.margin > 0) finest = std::min(finest, side.margin);
    for (Side& side : sides_) {
      const auto [sum, magnitude] = slack(side, point_);
      const auto has = static_cast<double>(sum);
      double wanted = std::max(side.margin, 8 * rounding * magnitude), enough = wanted / 2;
      if (rows_[side.row].is_equality()) {
        wanted = side.margin;
        enough = wanted - rounding * (magnitude + finest);
      }
      side.need = has < enough ? wanted - has : std::min(wanted - has, (enough - has) / 2);
      shortfall = std::isfinite(magnitude) ? std::max(shortfall, side.need) : no_limit;
    }
    return shortfall;
  }

  bool solve(double unit) {
    const std::size_t excess = 2 * point_.size();
    if (!program_) {
      std::vector<LinearProgram::Column> columns(excess + 1);
      columns[excess].cost = 1;
      program_.emplace(columns);
    }
    for (; loaded_ < sides_.size(); ++loaded_) {
      Terms terms = split_terms(rows_[sides_[loaded_].row].terms, sides_[loaded_].sign);
      terms.push_back({excess, 1});
      program_->add_row(terms, 0, no_limit);
    }
    for (std::size_t k = 0; k < sides_.size(); ++k)
      program_->limit_row(k, std::max(sides_[k].need / unit, -1e12), no_limit);
    return program_->solve();
  }

  // Acts on the duals of a round that failed. Returns the rows in conflict if the set seems empty.
  std::vector<std::size_t> judge(std::span<const double> x, double excess) {
    const auto weights = program_->duals();
    std::vector<std::size_t> support, walls;
    long double width = 0, width_at_origin = 0;
    double magnitude = 0, limits = 0;
    for (std::size_t k = 0; k < sides_.size(); ++k) {
      if (weights[k] == 0) continue;
      const RowValue value = slack(sides_[k], x);
      width += weights[k] * value.sum;
      magnitude += std::abs(weights[k]) * value.magnitude;
      if (weights[k] < 1e-9) continue;
      width_at_origin -= weights[k] * sides_[k].sign * limit(sides_[k]);
      limits += weights[k] * std::abs(limit(sides_[k]));
      support.push_back(k);
      if (!rows_[sides_[k].row].is_equality()) walls.push_back(k);
    }
    const auto unseen = [&](std::size_t k) { return !sides_[k].seen_from_origin; };
    // The two widths differ by the error in the duals, so a sign counts only if they agree on it.
    const double error = flatness * magnitude;
    if (width < -error && width_at_origin < 0) return rows_of(support);
    if (walls.empty()) {
      for (const std::size_t k : support)
        sides_[k].margin = 2 * sides_[k].margin - excess - rounding * magnitude;
    } else if (width > error && width_at_origin > 0) {
      narrow(walls, static_cast<double>(width) / 4);
    } else if (limits > 0 && magnitude > 100 * limits && std::ranges::any_of(walls, unseen)) {
      // The margins alone may have led so far out that a small width is lost in rounding.
      for (const std::size_t k : walls) sides_[k].seen_from_origin = true;
      for (Side& side : sides_) side.margin = std::min(side.margin, limits);
      std::ranges::fill(point_, 0);
    } else {
      for (const std::size_t k : walls) flatten(sides_[k]);
    }
    return {};
  }

  std::vector<std::size_t> rows_of(std::span<const std::size_t> support) const {
    std::set<std::size_t> found;
    for (const std::size_t k : support) found.insert(sides_[k].row);
    return {found.begin(), found.end()};
  }

  void narrow(std::span<const std::size_t> walls, double margin) {
    // The other walls give way a little too, or a small set would take a round for each of them.
    for (Side& side : sides_)
      side.margin = std::min(side.margin, std::max({margin, side.margin / 2, 1e-6 * std::abs(limit(side))}));
    for (const std::size_t k : walls) sides_[k].margin = std::min(sides_[k].margin / 2, margin);
  }

  void flatten(Side side) {
    Row& row = rows_[side.row];
    if (row.is_equality()) return;
    if (!std::isfinite(row.upper - row.lower)) sides_.push_back({side.row, -side.sign});
    row.lower = row.upper = limit(side);
    for (Side& other : sides_)
      if (other.row == side.row) other.margin = 0;
  }

  std::vector<Row>& rows_;
  std::vector<double> point_;
  std::vector<Side> sides_;
  std::optional<LinearProgram> program_;  // Has a row for each of the first `loaded_` sides.
  std::size_t loaded_ = 0;
};

// Moves an interior `point` towards the point of the set that is nearest to the origin, if that is quick.
void pull_towards_origin(std::span<const Row> rows, std::span<const double> units,
                         std::vector<double>& point) {
  const auto share_within_reach = [&](std::span<const double> base) {
    double share = 1;
    for (std::size_t j = 0; j < point.size(); ++j)
      share = std::min(share, std::max(1 / units[j], std::abs(base[j])) / std::abs(point[j] - base[j]));
    return share;
  };
  std::vector<double> nearest(point.size(), 0);
  for (const Row& row : rows)
    if (row.terms.size() == 1) nearest[row.terms[0].parameter] = std::clamp(0.0, row.lower, row.upper);
  if (share_within_reach(nearest) > 0.25 || count_terms(rows) * point.size() > largest_optional_program)
    return;

  LinearProgram program(std::vector<LinearProgram::Column>(2 * point.size(), {.cost = 1}));
  for (const Row& row : rows) program.add_row(split_terms(row.terms, 1), row.lower, row.upper);
  if (!program.solve()) return;
  const auto parts = program.solution();
  for (std::size_t j = 0; j < point.size(); ++j) nearest[j] = parts[2 * j] - parts[2 * j + 1];

  std::vector<double> between(point.size());
  const auto on_equality = [&](const Row& row) {
    const auto [sum, magnitude] = evaluate(row.terms, between);
    return !row.is_equality() || std::abs(sum - row.lower) <= 1e-12 * (magnitude + 1e-3);
  };
  for (double share = std::max(share_within_reach(nearest), 1e-30); share < 0.25; share *= 16) {
    for (std::size_t j = 0; j < point.size(); ++j) between[j] = std::lerp(nearest[j], point[j], share);
    if (strictly_inside(rows, between, 1e-10) && std::ranges::all_of(rows, on_equality)) {
      point = between;
      return;
    }
  }
}

}  // namespace

Guess guess_interior(std::span<const Row> rows, std::size_t variables) {
  const std::vector<double> units = balanced_units(rows, variables);
  std::vector<Row> scaled = in_units({rows.begin(), rows.end()}, units);
  Guess guess;
  // In other units than 1, the quick search has a second chance.
  if (std::ranges::none_of(rows, &Row::is_equality) && std::ranges::count(units, 1.0) < std::ssize(units))
    guess.point = solve_order(scaled, variables).point;
  if (guess.point.empty()) guess = InteriorSearch(scaled, variables).run();
  if (guess.conflict.empty()) pull_towards_origin(scaled, units, guess.point);
  for (std::size_t j = 0; j < variables; ++j) {
    guess.point[j] *= units[j];
    if (!std::isfinite(guess.point[j])) guess.point[j] = 0;
  }
  return guess;
}

}  // namespace carom::detail
