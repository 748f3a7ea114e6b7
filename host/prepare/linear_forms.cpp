#include "prepare/linear_forms.hpp"

#include <algorithm>
#include <cmath>

#include "support/watch.hpp"

namespace carom::detail {
namespace {

SparseRows rows_of(std::span<const Terms> forms, Index columns) {
  SparseRows rows(std::ssize(forms), columns);
  for (Index i = 0; i < rows.rows(); ++i) {
    rows.startVec(i);
    for (const auto& [j, coefficient] : forms[i]) rows.insertBack(i, static_cast<Index>(j)) = coefficient;
  }
  rows.finalize();
  return rows;
}

std::vector<Terms> terms_of(const SparseRows& rows) {
  std::vector<Terms> forms(rows.rows());
  for (Index i = 0; i < rows.rows(); ++i)
    for (SparseRows::InnerIterator entry(rows, i); entry; ++entry)
      if (entry.value() != 0) forms[i].push_back({static_cast<std::size_t>(entry.col()), entry.value()});
  return forms;
}

}  // namespace

LinearForms::LinearForms(const Region& region, std::span<const Measurement> measurements)
    : basis(region.basis.sparseView()) {
  const auto variables = static_cast<std::size_t>(basis.rows());
  std::vector<Terms> sums;
  sums.reserve(region.walls.size() + measurements.size() + variables);
  for (const Constraint& wall : region.walls) sums.push_back(wall.terms);
  for (const Measurement& measurement : measurements) sums.push_back({{measurement.variable, 1}});
  const std::size_t first_variable = sums.size();
  for (std::size_t j = 0; j < variables; ++j) sums.push_back({{j, 1}});
  const std::vector<Terms> forms = terms_of(rows_of(sums, basis.rows()) * basis);
  const std::vector<std::size_t> first = first_parallel(forms);

  std::vector<Terms> kept;
  std::vector<Source> found(forms.size());
  for (std::size_t k = 0; k < forms.size(); ++k) {
    if (k == first_variable) precisions = aims = VectorXd::Zero(std::ssize(kept));
    if (forms[k].empty()) continue;
    found[k] = {first[k] == k ? std::ssize(kept) : found[first[k]].form,
                forms[k][0].coefficient / forms[first[k]][0].coefficient};
    if (first[k] != k) continue;
    kept.push_back(forms[k]);
    in_variables.push_back(sums[k]);
  }
  for (std::size_t k = 0; k < measurements.size(); ++k) {
    const auto [form, factor] = found[region.walls.size() + k];
    if (factor == 0) continue;
    const auto [j, mean, precision] = measurements[k];
    const double weight = precision * factor * factor;
    precisions[form] += weight;
    aims[form] +=
        ((mean - region.interior[static_cast<Index>(j)]) / factor - aims[form]) * weight / precisions[form];
  }
  upper = VectorXd::Constant(precisions.size(), HUGE_VAL);
  lower = -upper;
  for (std::size_t k = 0; k < region.walls.size(); ++k) {
    const auto [form, factor] = found[k];
    if (factor == 0) continue;
    const Constraint& wall = region.walls[k];
    const long double value = evaluate(wall.terms, {region.interior.data(), variables}).sum;
    const auto [least, most] = std::minmax({static_cast<double>((wall.lower - value) / factor),
                                            static_cast<double>((wall.upper - value) / factor)});
    lower[form] = std::max(lower[form], least);
    upper[form] = std::min(upper[form], most);
  }
  sources.assign(found.begin() + static_cast<Index>(first_variable), found.end());
  rows = rows_of(kept, basis.cols());
}

MatrixXd sparse_product(const SparseRows& rows, const MatrixXd& dense) {
  check_in();
  if (rows.nonZeros() * 16 > rows.size()) return product(MatrixXd(rows), dense);
  return rows * dense;
}

}  // namespace carom::detail
