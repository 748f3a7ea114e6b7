#include "prepare/pass_table.hpp"

#include "prepare/energy.hpp"

namespace carom::detail {
namespace {

using Groups = PassTable<float>;
using GroupPlaces = std::array<std::uint32_t, Groups::kinds>;

/// Calls visit(group, term) for each of a row's terms.
template <class Visit>
void each_term(const Regression& data, const FamilyFacts& family, std::size_t row, Visit visit) {
  const auto terms = curve_terms(data, row);
  for (const bool is_second : {false, true}) {
    const CurveTerm term = terms[is_second];
    if (!(term.weight > 0)) continue;
    visit(is_second && family.has_two_curves       ? Groups::second_curve
          : family.is_factored && term.weight == 1 ? Groups::factored
                                                   : Groups::first_curve,
          term);
  }
}

}  // namespace

template <class Real>
PassTable<Real> make_pass_table(const Regression& data, const Frame& frame, int threads, TableStore& store,
                                VectorXd& slope) {
  const FamilyFacts family = facts_of(data.family);
  const RowTasks tasks(data.response.size(), 1);
  std::vector<GroupPlaces> next;  // For each task.
  GroupPlaces counts = {};
  for (std::size_t row = 0; row < data.response.size(); ++row) {
    if (row % tasks.rows_each == 0) next.push_back(counts);
    each_term(data, family, row, [&](int group, CurveTerm /*term*/) { ++counts[group]; });
  }

  PassTable<Real> table{.dimension = static_cast<int>(frame.dimension()), .family = data.family};
  for (int group = 0; group < Groups::kinds; ++group)
    table.starts[group + 1] = table.starts[group] + (counts[group] + table.row_multiple - 1) /
                                                        table.row_multiple * table.row_multiple;
  const std::size_t count = table.starts[Groups::kinds];
  Real* entries = store.allocate<Real>(count * table.dimension);
  Real* etas = store.allocate<Real>(count);
  Real* weights = store.allocate<Real>(count);
  table.entries = entries;
  table.etas = etas;
  table.weights = weights;

  MatrixXd slopes = MatrixXd::Zero(frame.dimension(), static_cast<Index>(tasks.count));
  for_each_block(data, coordinates_of(frame), 1, threads, [&](const RowBlock& block) {
    VectorXd linear = VectorXd::Zero(RowBlock::size);
    for (int k = 0; k < block.count; ++k) {
      linear[k] = with_family(data.family, [&]<class F>(F) {
        if constexpr (requires { F::linear_term(Observation{}); })
          return F::linear_term(observation(data, block.row(k)));
        return 0.0;
      });
      each_term(data, family, block.row(k), [&](int group, CurveTerm term) {
        const std::size_t place = table.starts[group] + next[block.task][group]++;
        etas[place] = static_cast<Real>(term.sign * block.eta[k]);
        weights[place] = static_cast<Real>(term.weight);
        for (int j = 0; j < table.dimension; ++j)
          entries[place * table.dimension + j] = static_cast<Real>(term.sign * block.column(j)[k]);
      });
    }
    if (!linear.isZero(0))
      slopes.col(static_cast<Index>(block.task)) +=
          cross_product(entries_of(block, frame.dimension()), linear);
  });
  slope += slopes.rowwise().sum();
  return table;
}

template PassTable<float> make_pass_table(const Regression&, const Frame&, int, TableStore&, VectorXd&);
template PassTable<double> make_pass_table(const Regression&, const Frame&, int, TableStore&, VectorXd&);

}  // namespace carom::detail
