// Drives one broken wall at a time into place.
//
// If that wall's line has no entry left that could help, the line is a dual certificate: a sum of slacks with
// positive weights is a constant. If the constant is negative the set is empty, and if it is zero so is each
// of those slacks, everywhere. No tolerance enters, so scales do not matter.
#include "geometry/proof.hpp"

#include <algorithm>

#include "support/watch.hpp"

namespace carom::detail {
namespace {

// Equalities from a long computation may agree to far fewer digits than their numbers have.
constexpr double blurs_of_a_repeated_equality = 1000;

class Prover {
 public:
  Prover(Tableau& tableau, std::span<Row> rows, std::span<const double> start)
      : tableau_(tableau),
        quantities_(tableau.quantities()),
        rows_(rows),
        walk_(tableau, start),
        reasons_(quantities_.size()) {
    for (std::size_t q = 0; q < quantities_.size(); ++q)
      if (quantities_[q].is_fixed) reasons_[q] = {source(q, false), source(q, true)};
  }

  Proof run() {
    solve_equalities();
    for (bool changed = true; changed && !has_failed();) {
      changed = false;
      for (const Tableau::Line& line : tableau_.lines()) walk_.recompute(line);
      for (std::size_t line = 0; line < tableau_.lines().size() && !has_failed(); ++line)
        changed = mend(line) || changed;
    }
    if (!has_failed()) proof_.places = walk_.places();
    return proof_;
  }

  std::optional<double> raise(std::size_t i) {
    const Tableau::Line& line = tableau_.lines()[i];
    while (!has_failed() && has_steps_left()) {
      walk_.recompute(line);
      const auto* entry = helpful_entry(line, true);
      if (!entry) return walk_.value(line.basic).value();
      if (!walk_.advance(i, true, entry->quantity, entry->coefficient.value() > 0)) return HUGE_VAL;
    }
    return {};
  }

 private:
  std::size_t source(std::size_t q, bool at_upper) const {
    return at_upper ? rows_[quantities_[q].row].upper_source : rows_[quantities_[q].row].lower_source;
  }

  bool has_failed() const { return !proof_.conflict.empty() || !proof_.doubt.empty(); }

  // Large entries keep the errors small, and rare ones keep the lines sparse.
  template <class Filter>
  const Tableau::Entry* choose_entry(const Tableau::Line& line, const Filter& is_allowed) const {
    const Tableau::Entry* best = nullptr;
    double best_merit = -1;
    for (const Tableau::Entry& entry : line.entries) {
      const Tableau::Quantity& quantity = quantities_[entry.quantity];
      const auto uses = static_cast<double>(quantity.uses);
      const double merit = std::abs(entry.coefficient.value()) * quantity.unit / (uses * uses);
      if (merit <= best_merit || quantity.is_fixed || !entry.coefficient.is_sure() || !is_allowed(entry))
        continue;
      best = &entry;
      best_merit = merit;
    }
    return best;
  }

  // One that has room to move the line's quantity `up` or down.
  const Tableau::Entry* helpful_entry(const Tableau::Line& line, bool up) const {
    return choose_entry(line, [&](const Tableau::Entry& entry) {
      const auto left = walk_.room(entry.quantity, up == (entry.coefficient.value() > 0));
      return !left || left->leading() > 0;
    });
  }

  bool has_steps_left() {
    check_in();
    return ++steps_ <= 1000 + 50 * quantities_.size();
  }

  // The shortest line first. One that is left with nothing to solve for is checked as any wall is.
  void solve_equalities() {
    const std::vector<Tableau::Line>& lines = tableau_.lines();
    std::vector<std::size_t> waiting;
    for (std::size_t i = 0; i < lines.size(); ++i)
      if (quantities_[lines[i].basic].is_fixed) waiting.push_back(i);
    const auto is_distinct = [](const Precise& number) {
      return std::abs(number.value()) > blurs_of_a_repeated_equality * number.blur();
    };
    while (!waiting.empty() && !has_failed()) {
      const auto next =
          std::ranges::min_element(waiting, {}, [&](std::size_t i) { return lines[i].entries.size(); });
      const std::size_t i = *next, basic = lines[i].basic;
      waiting.erase(next);
      if (const auto* pivot =
              choose_entry(lines[i], [&](const auto& entry) { return is_distinct(entry.coefficient); })) {
        tableau_.exchange(i, pivot->quantity);
        continue;
      }
      Precise gap = lines[i].constant - walk_.value(basic);
      for (const auto& [q, coefficient] : lines[i].entries) {
        if (quantities_[q].is_fixed)
          gap = gap + coefficient * walk_.value(q);
        else if (!coefficient.is_sure())
          proof_.doubt = sources(lines[i], true);
      }
      if (!has_failed() && is_distinct(gap)) refute(lines[i], true, gap);
    }
  }

  // Returns whether the line's quantity was beyond a limit.
  bool mend(std::size_t i) {
    const Tableau::Line& line = tableau_.lines()[i];
    const std::size_t basic = line.basic;
    const bool up = walk_.is_beyond(basic, false);
    if (quantities_[basic].is_fixed || (!up && !walk_.is_beyond(basic, true))) return false;
    while (line.basic == basic && !quantities_[basic].is_fixed && !has_failed()) {
      walk_.recompute(line);
      if (!has_steps_left())
        proof_.doubt = sources(line, up);
      else if (!walk_.is_beyond(basic, !up))
        break;
      else if (const auto* entry = helpful_entry(line, up))
        walk_.advance(i, up, entry->quantity, up == (entry->coefficient.value() > 0));
      else
        conclude(line, up);
    }
    return true;
  }

  // Acts on a line whose quantity has to go `up` or down, while each entry is at the limit that helps most.
  void conclude(const Tableau::Line& line, bool up) {
    const Precise gap = walk_.value(line.basic) - walk_.limit(line.basic, !up);
    const double blur = walk_.value(line.basic).blur() + walk_.limit(line.basic, !up).blur();
    std::vector<std::pair<std::size_t, bool>> pinned{{line.basic, !up}};
    bool is_sure = true;
    for (const auto& [q, coefficient] : line.entries) {
      if (quantities_[q].is_fixed) continue;
      pinned.emplace_back(q, up == (coefficient.value() > 0));
      // Where the gap is zero only up to the inputs' rounding, a faint entry may have all its range.
      const double range = std::abs(coefficient.value()) * (quantities_[q].upper - quantities_[q].lower);
      is_sure = is_sure && coefficient.is_sure() && (!gap.is_zero() || range > 100 * blur);
    }
    if (!is_sure) {
      proof_.doubt = sources(line, up);
    } else if (!gap.is_zero()) {
      refute(line, up, gap);
    } else {
      const std::vector<std::size_t> reasons = sources(line, up);
      for (const auto& [q, at_upper] : pinned) pin(q, at_upper, reasons);
    }
  }

  // The set is empty, unless reading the decimals as doubles could close the gap.
  void refute(const Tableau::Line& line, bool up, const Precise& gap) {
    double magnitude = std::abs(line.constant.value());
    for (const auto& [q, coefficient] : line.entries)
      magnitude += std::abs(coefficient.value() * walk_.value(q).value());
    for (const auto& [j, coefficient] : rows_[quantities_[line.basic].row].terms)
      magnitude += std::abs(coefficient * walk_.value(j).value());
    const bool is_sure = gap.is_sure() && std::abs(gap.value()) > flatness * magnitude;
    (is_sure ? proof_.conflict : proof_.doubt) = sources(line, up);
  }

  void pin(std::size_t q, bool at_upper, const std::vector<std::size_t>& reasons) {
    walk_.put_on_limit(q, at_upper);
    reasons_[q] = reasons;
    Row& row = rows_[quantities_[q].row];
    row.lower = row.upper = at_upper ? row.upper : row.lower;
    row.lower_source = row.upper_source = at_upper ? row.upper_source : row.lower_source;
    tableau_.fix(q, row.lower);
  }

  // The constraints that keep the line's quantity from going `up` or down, and the one that needs it to.
  std::vector<std::size_t> sources(const Tableau::Line& line, bool up) const {
    std::vector<std::size_t> found;
    const auto add = [&](std::size_t q, bool at_upper) {
      if (quantities_[q].is_fixed)
        found.insert(found.end(), reasons_[q].begin(), reasons_[q].end());
      else if (walk_.room(q, at_upper))
        found.push_back(source(q, at_upper));
    };
    add(line.basic, !up);
    for (const auto& [q, coefficient] : line.entries) add(q, up == (coefficient.value() > 0));
    std::ranges::sort(found);
    found.erase(std::unique(found.begin(), found.end()), found.end());
    return found;
  }

  Tableau& tableau_;
  const std::vector<Tableau::Quantity>& quantities_;
  std::span<Row> rows_;
  Walk walk_;
  std::vector<std::vector<std::size_t>> reasons_;  // The constraints that fix each quantity.
  Proof proof_;
  std::size_t steps_ = 0;
};

}  // namespace

Proof prove_equalities(Tableau& tableau, std::span<Row> rows, std::span<const double> start) {
  return Prover(tableau, rows, start).run();
}

std::optional<double> raise_last_line(Tableau& tableau, std::span<Row> rows, std::span<const double> start) {
  Prover prover(tableau, rows, start);
  prover.run();
  return prover.raise(tableau.lines().size() - 1);
}

}  // namespace carom::detail
