// A bound goes if the others keep its variable clear of it, or if it is 0 and the signs of the others give
// it.
#include "geometry/implied_bounds.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "support/watch.hpp"

namespace carom::detail {
namespace {

constexpr int most_tightening_passes = 60;
constexpr double tightening_margin = 1e-9;  // Of the size of a row's terms; far more than their rounding.

/// A side is 2j for a lower bound and 2j + 1 for an upper one. This is the one that limits `sign` times a
/// term from above.
std::size_t side_above(const Constraint::Term& term, double sign) {
  return 2 * term.parameter + (sign * term.coefficient > 0 ? 1 : 0);
}

class BoundSearch {
 public:
  BoundSearch(std::span<const Row> rows, std::size_t variables)
      : written_(2 * variables, HUGE_VAL), grounds_(2 * variables), visits_(2 * variables) {
    for (const Row& row : rows) {
      if (row.terms.size() > 1 && row.is_equality()) equalities_.push_back(&row);
      if (row.terms.size() != 1) continue;
      written_[2 * row.terms[0].parameter] = -row.lower;
      written_[2 * row.terms[0].parameter + 1] = row.upper;
    }
    // Long rows first, so that tied variables lean on the one whose bound such a row gives.
    std::ranges::sort(equalities_, {},
                      [](const Row* row) { return std::pair(-std::ssize(row->terms), row); });
  }

  std::vector<bool> run() {
    reach_ = written_;
    for (int pass = 0, changed = 1; changed != 0 && pass < most_tightening_passes; ++pass) {
      check_in();
      changed = 0;
      for (const Row* row : equalities_) changed += tighten(*row, 1) + tighten(*row, -1);
    }
    for (const Row* row : equalities_)
      for (const double sign : {1.0, -1.0})
        if (row->lower == 0) lean(*row, sign);
    std::vector<bool> implied(written_.size());
    for (std::size_t side = 0; side < implied.size(); ++side)
      implied[side] = reach_[side] < written_[side] || !grounds_[side].empty();
    return implied;
  }

 private:
  /// Each term of sign * row is at least the limit less the most that the others can be. Returns how many
  /// reaches shrank much.
  int tighten(const Row& row, double sign) {
    const auto most_of = [&](const Constraint::Term& term) {
      return std::abs(term.coefficient) * reach_[side_above(term, sign)];
    };
    double sum = -sign * row.lower, size = std::abs(row.lower);
    int endless = 0, shrunk = 0;
    for (const auto& term : row.terms) {
      const double most = most_of(term);
      endless += std::isinf(most) ? 1 : 0;
      sum += std::isinf(most) ? 0 : most;
      size += std::isinf(most) ? 0 : std::abs(most);
    }
    for (const auto& term : row.terms) {
      const double own = most_of(term);
      if (endless > (std::isinf(own) ? 1 : 0)) continue;
      const double found =
          (sum - (std::isinf(own) ? 0 : own) + tightening_margin * size) / std::abs(term.coefficient);
      double& reach = reach_[side_above(term, -sign)];
      if (!(found < reach && std::isfinite(found))) continue;
      shrunk += reach - found > 0.01 * std::abs(found) ? 1 : 0;
      reach = found;
    }
    return shrunk;
  }

  /// If every term of sign * row but one is at most 0, that one is at least 0.
  void lean(const Row& row, double sign) {
    const auto may_be_positive = [&](const Constraint::Term& term) {
      return written_[side_above(term, sign)] > 0;
    };
    const auto lone = std::ranges::find_if(row.terms, may_be_positive);
    if (std::ranges::count_if(row.terms, may_be_positive) != 1) return;
    const std::size_t side = side_above(*lone, -sign);
    if (written_[side] != 0 || !grounds_[side].empty()) return;
    std::vector<std::size_t> grounds;
    for (const auto& term : row.terms) {
      const std::size_t ground = side_above(term, sign);
      if (&term == &*lone || written_[ground] == -written_[ground ^ 1])
        continue;  // A fixed variable stays so.
      grounds.push_back(ground);
    }
    if (!rests_on(grounds, side)) grounds_[side] = std::move(grounds);
  }

  bool rests_on(std::vector<std::size_t> open, std::size_t side) {
    for (++visit_; !open.empty();) {
      const std::size_t next = open.back();
      open.pop_back();
      if (next == side) return true;
      if (std::exchange(visits_[next], visit_) != visit_)
        open.insert(open.end(), grounds_[next].begin(), grounds_[next].end());
    }
    return false;
  }

  std::vector<const Row*> equalities_;
  std::vector<double> written_, reach_;            // How far each side lets its variable go, outwards.
  std::vector<std::vector<std::size_t>> grounds_;  // The sides whose signs give each.
  std::vector<std::size_t> visits_;
  std::size_t visit_ = 0;
};

}  // namespace

std::vector<bool> implied_bounds(std::span<const Row> rows, std::size_t variables) {
  return BoundSearch(rows, variables).run();
}

}  // namespace carom::detail
