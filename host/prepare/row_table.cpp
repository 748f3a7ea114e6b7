#include "prepare/row_table.hpp"

#include <array>
#include <cmath>
#include <numeric>

#include "prepare/alias_table.hpp"
#include "support/families.hpp"
#include "support/parallel.hpp"

namespace carom::detail {
namespace {

/// Covers rounding in the chain's own arithmetic.
constexpr double safety = 1.005;

CurveLimits limits_of(RowCurve curve) {
  return curve.with([]<class C>(C) { return C::limits; });
}

/// For each reach, a bound on the remainder over its square.
template <std::size_t Count>
std::array<double, Count> remainder_bounds(RowCurve curve, double eta,
                                           const std::array<double, Count>& reaches) {
  return curve.with([&]<class C>(C) {
    std::array<double, Count> bounds = {};
    std::ranges::transform(reaches, bounds.begin(), typename C::RemainderBound(eta));
    return bounds;
  });
}

template <class Real>
class RowTableBuilder {
 public:
  RowTableBuilder(const Regression& data, Coordinates coordinates, Gradient gradient, int threads,
                  TableStore& store)
      : data_(data), dimension_(coordinates.dimension()), threads_(threads), store_(store) {
    table_.family = data.family;
    table_.gradient = gradient;
    table_.stride = RowTable<Real>::stride_for(dimension_);
    count_records();
    records_ = store.allocate<Real>(static_cast<std::size_t>(table_.count) * table_.stride);
    table_.records = records_;
    facts_.resize(table_.count);
    std::vector<std::size_t> next = task_starts_;
    largest_entries_.resize(next.size());
    for_each_block(data, coordinates, 1, threads,
                   [&](const RowBlock& block) { write_records(block, next[block.task]); });
  }

  RowTable<Real> finish() {
    for (const RowFacts<Real>& row : facts_) table_.largest_norm = std::max(table_.largest_norm, row.norm);
    if (table_.count == 0 || table_.gradient == Gradient::full) return table_;
    chances_.resize(table_.count);
    if (table_.gradient == Gradient::cv2) {
      bound_remainders();
    } else {
      bound_first_order();
    }
    return table_;
  }

 private:
  void count_records() {
    const RowTasks tasks(data_.response.size(), 1);
    for (std::size_t row = 0; row < data_.response.size(); ++row) {
      if (row == task_starts_.size() * tasks.rows_each) task_starts_.push_back(table_.count);
      for (const CurveTerm& term : curve_terms(data_, row)) table_.count += term.weight > 0;
    }
    task_starts_.push_back(table_.count);
  }

  RowFacts<Real>& stored_facts(std::size_t record) {
    return *reinterpret_cast<RowFacts<Real>*>(records_ + (record + 1) * table_.stride - 4);
  }

  void write_records(const RowBlock& block, std::size_t& next) {
    double squares[RowBlock::size] = {};
    double largest[RowBlock::size] = {};
    for (int j = 0; j < dimension_; ++j) {
      for (int k = 0; k < RowBlock::size; ++k) {
        const double square = block.column(j)[k] * block.column(j)[k];
        squares[k] += square;
        largest[k] = larger(largest[k], square);
      }
    }
    double largest_share = 0;
    for (int k = 0; k < block.count; ++k)
      largest_share = larger(largest_share, squares[k] > 0 ? largest[k] / squares[k] : 0);
    largest_entries_[block.task] = larger(largest_entries_[block.task], std::sqrt(largest_share));
    const bool has_two_curves = facts_of(data_.family).has_two_curves;
    std::size_t record = next;
    for (int k = 0; k < block.count; ++k) {
      const double norm = std::sqrt(squares[k]);
      const auto terms = curve_terms(data_, block.row(k));
      // Most rows have one term, and a branch on which one would be a coin toss.
      for (int t = !(terms[0].weight > 0); t < 2; t += 1 + !(terms[1].weight > 0)) {
        const auto [sign, weight] = terms[t];
        if (!(weight > 0)) continue;
        const double scale = norm > 0 ? sign / norm : 0;
        Real* direction = records_ + record * table_.stride;
        for (int j = 0; j < dimension_; ++j) direction[j] = static_cast<Real>(scale * block.column(j)[k]);
        const RowCurve curve{data_.family, has_two_curves && t == 1};
        const double eta = sign * block.eta[k];
        const Anchor anchor = curve.with([&, w = weight]<class C>(C) { return C::anchor(eta, w); });
        facts_[record] =
            stored_facts(record) = {static_cast<Real>(norm), static_cast<Real>(anchor.eta),
                                    static_cast<Real>(curve.is_second ? -anchor.weight : anchor.weight), 1};
        ++record;
      }
    }
    next = record;
  }

  /// Calls visit(record, values) on each task's own values, then joins them in order.
  template <std::size_t Size, class Visit, class Join>
  std::array<double, Size> reduce(Visit visit, Join join) const {
    std::vector<std::array<double, Size>> parts(task_starts_.size() - 1);
    parallel_for(parts.size(), threads_, [&](std::size_t task) {
      std::array<double, Size> values = {};
      for (std::size_t record = task_starts_[task]; record < task_starts_[task + 1]; ++record)
        visit(record, values);
      parts[task] = values;
    });
    std::array<double, Size> whole = {};
    for (const auto& part : parts) std::ranges::transform(whole, part, whole.begin(), join);
    return whole;
  }

  static double larger(double a, double b) { return std::max(a, b); }

  void bound_first_order() {
    const bool plain = table_.gradient == Gradient::subsample;
    for (std::size_t record = 0; record < table_.count; ++record) {
      const RowFacts<Real>& row = facts_[record];
      chances_[record] =
          table_.gradient == Gradient::cv_importance ? double{row.weight()} * row.norm * row.norm : 1;
    }
    table_.alias = make_alias_table(chances_, store_);
    const auto [offset, lipschitz] = reduce<2>(
        [&](std::size_t record, auto& largest) {
          const RowFacts<Real>& row = facts_[record];
          const double share = double{row.weight()} * row.norm * store_inverse_probability(record);
          const RowCurve curve = table_.curve(row);
          const CurveLimits limits = limits_of(curve);
          if (plain && limits.slope < never<double>()) {
            largest[0] = larger(largest[0], share * limits.slope);
            return;
          }
          if (plain) largest[0] = larger(largest[0], share * std::abs(curve.slope(double{row.eta})));
          largest[1] = larger(largest[1], share * row.norm * limits.curvature);
        },
        larger);
    table_.offset = static_cast<Real>(safety * offset);
    table_.lipschitz = static_cast<Real>(safety * lipschitz);
  }

  /// Rows are picked by their bounds at a usual radius, but never so rarely that a wider one suffers much.
  void bound_remainders() {
    constexpr double multiples[radius_count] = {0.6, 0.75, 0.9, 1.1, 1.35, 1.8, 2.6, 4};
    for (int k = 0; k < radius_count; ++k)
      table_.radii[k] = static_cast<Real>(multiples[k] * (std::sqrt(dimension_) + 1));
    const auto bounds_for_picking = [&](std::size_t record) {
      const RowFacts<Real>& row = facts_[record];
      const auto [usual, wide] = remainder_bounds<2>(
          table_.curve(row), row.eta, {row.norm * table_.radii[2], row.norm * table_.radii[5]});
      const double limit = limits_of(table_.curve(row)).remainder;
      return std::array{cube(row) * usual, cube(row) * wide,
                        cube(row) * (limit < never<double>() ? limit : 1)};
    };
    const auto totals = reduce<3>(
        [&](std::size_t record, auto& sums) {
          std::ranges::transform(sums, bounds_for_picking(record), sums.begin(), std::plus{});
        },
        std::plus{});
    constexpr double shares[] = {1, 0.4, 0.02};
    reduce<0>(
        [&](std::size_t record, auto& /*none*/) {
          const auto bounds = bounds_for_picking(record);
          for (int k = 0; k < 3; ++k)
            if (totals[k] > 0 && std::isfinite(totals[k]))
              chances_[record] = larger(chances_[record], shares[k] * bounds[k] / totals[k]);
        },
        larger);
    table_.alias = make_alias_table(chances_, store_);

    std::int8_t* sketches = allocate_sketches();
    // After the radii come the largest shares on each curve.
    const auto factors = reduce<radius_count + 2>(
        [&](std::size_t record, auto& largest) {
          write_sketch(records_ + record * table_.stride, sketches + record * table_.sketches.stride);
          const RowFacts<Real>& row = facts_[record];
          const RowCurve curve = table_.curve(row);
          const double share = cube(row) * store_inverse_probability(record);
          std::array<double, radius_count> reaches = {};
          for (int k = 0; k < radius_count; ++k) reaches[k] = safety * row.norm * table_.radii[k];
          const auto bounds = remainder_bounds(curve, row.eta, reaches);
          for (int k = 0; k < radius_count; ++k) largest[k] = larger(largest[k], share * bounds[k]);
          largest[radius_count + curve.is_second] = larger(largest[radius_count + curve.is_second], share);
        },
        larger);
    for (int k = 0; k < radius_count; ++k) table_.factors[k] = static_cast<Real>(safety * factors[k]);
    for (const bool is_second : {false, true}) {
      const double limit = limits_of({table_.family, is_second}).remainder;
      if (limit < never<double>()) {
        table_.far_factor = std::max(table_.far_factor,
                                     static_cast<Real>(safety * factors[radius_count + is_second] * limit));
      } else {
        table_.has_unlimited_curve = true;
      }
    }
  }

  std::int8_t* allocate_sketches() {
    const int stride = (dimension_ + SketchTable::padding - 1) / SketchTable::padding * SketchTable::padding;
    auto* values = store_.allocate<std::int8_t>(static_cast<std::size_t>(table_.count) * stride);
    table_.sketches = {values, stride,
                       static_cast<float>(127 / larger(std::ranges::max(largest_entries_), 0.01))};
    return values;
  }

  void write_sketch(const Real* __restrict direction, std::int8_t* __restrict sketch) const {
    const Real scale = table_.sketches.scale;
    for (int j = 0, size = dimension_; j < size; ++j)
      sketch[j] = static_cast<std::int8_t>(direction[j] * scale + std::copysign(Real(0.5), direction[j]));
  }

  static double cube(const RowFacts<Real>& row) {
    return double{row.weight()} * row.norm * row.norm * row.norm;
  }

  double store_inverse_probability(std::size_t record) {
    return stored_facts(record).inverse_probability = static_cast<Real>(1 / chances_[record]);
  }

  const Regression& data_;
  int dimension_;
  int threads_;
  TableStore& store_;
  RowTable<Real> table_;
  Real* records_ = nullptr;
  std::vector<std::size_t> task_starts_;
  std::vector<RowFacts<Real>> facts_;  // A compact copy, for the passes that need no direction.
  std::vector<double> chances_;
  std::vector<double> largest_entries_;  // Of each task's directions.
};

}  // namespace

template <class Real>
RowTable<Real> make_row_table(const Regression& data, Coordinates coordinates, Gradient gradient, int threads,
                              TableStore& store) {
  return RowTableBuilder<Real>(data, coordinates, gradient, threads, store).finish();
}

template RowTable<float> make_row_table(const Regression&, Coordinates, Gradient, int, TableStore&);
template RowTable<double> make_row_table(const Regression&, Coordinates, Gradient, int, TableStore&);

}  // namespace carom::detail
