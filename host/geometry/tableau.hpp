// A sparse simplex tableau in precise numbers.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "geometry/precise.hpp"
#include "geometry/rows.hpp"

namespace carom::detail {

/// The quantities are the variables, then the values of the rows of several terms. Some are basic: each of
/// those has a line, which gives it in terms of the others.
class Tableau {
 public:
  static constexpr std::size_t nowhere = -1;

  struct Quantity {
    double lower = -HUGE_VAL, upper = HUGE_VAL;
    double unit = 1;             ///< From the coefficients alone; it guides the first pivots.
    std::size_t row = nowhere;   ///< That gives its limits.
    std::size_t line = nowhere;  ///< If it is basic.
    std::size_t uses = 0;        ///< The lines that it is an entry of.
    bool is_fixed = false;       ///< Proven equal to `lower` and `upper`.
    bool is_kept = false;
  };
  struct Entry {
    std::size_t quantity = 0;
    Precise coefficient;
  };
  /// basic = constant + entries . quantities. The entries are sorted and not zero.
  struct Line {
    std::size_t basic = 0;
    Precise constant;
    std::vector<Entry> entries;
  };
  struct Use {
    std::size_t line = 0;
    const Precise* coefficient = nullptr;
  };

  /// Fixed quantities go into the lines' constants. With `first_kept`, variables stay, and so do the rows
  /// from that constraint on: that is slower, but each line then shows which of those equalities it comes
  /// from.
  Tableau(std::span<const Row> rows, std::size_t variables, std::optional<std::size_t> first_kept = {});

  std::size_t variables() const { return variables_; }
  const std::vector<Quantity>& quantities() const { return quantities_; }
  const std::vector<Line>& lines() const { return lines_; }
  /// The entries computed so far.
  std::size_t work() const { return work_; }
  /// Valid until the tableau changes.
  std::vector<Use> column(std::size_t quantity) const;

  /// Makes `entering` basic in place of the line's quantity.
  void exchange(std::size_t line, std::size_t entering);
  /// A basic quantity must then be exchanged, unless its line is constant.
  void fix(std::size_t quantity, double value);
  /// Empties the lines of the rows' values, so that they cost nothing more.
  void drop_rows();

 private:
  void fold(Line& line, std::size_t quantity);
  void substitute(Line& line, const Line& solved);

  std::size_t variables_;
  std::vector<Quantity> quantities_;
  std::vector<Line> lines_;
  std::vector<Entry> merged_;
  std::size_t work_ = 0, size_ = 0;
};

}  // namespace carom::detail
