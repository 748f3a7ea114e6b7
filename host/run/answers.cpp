#include "run/answers.hpp"

#include <fmt/core.h>

#include <Eigen/Core>
#include <algorithm>

#include "carom/error.hpp"
#include "support/families.hpp"
#include "support/limits.hpp"

namespace carom::detail {
namespace {

using Point = std::span<const double>;

void check_answers(const Problem& problem) {
  if (std::ranges::any_of(problem.derived, [](const Derived& derived) { return !derived.evaluate; }))
    throw InputError("every derived value needs something to evaluate");
  if (std::max(problem.derived.size(), prediction_count(problem)) > limits::answers)
    throw InputError(fmt::format("the limit is {} derived values, and as many predictions", limits::answers));
  check_new_rows(problem);
}

auto predictor_of(const NewRows& rows, std::size_t row) {
  Eigen::VectorXd entries(rows.columns.size());
  for (Eigen::Index j = 0; j < entries.size(); ++j) entries[j] = rows.columns[j][row];
  return [entries, offset = rows.offset.empty() ? 0 : rows.offset[row]](Point x) {
    return offset + entries.dot(Eigen::VectorXd::Map(x.data(), entries.size()));
  };
}

}  // namespace

void check_new_rows(const Problem& problem) {
  const NewRows& rows = problem.new_rows;
  if (rows.count == 0) return;
  const auto is_whole = [&](const std::vector<double>& column) { return column.size() == rows.count; };
  if (!std::holds_alternative<Regression>(problem.model) || rows.columns.size() != problem.names.size() ||
      !std::ranges::all_of(rows.columns, is_whole) || !(rows.offset.empty() || is_whole(rows.offset)))
    throw InputError(
        "new rows need a regression, a column for each of its names, and `count` values in each");
}

std::size_t prediction_count(const Problem& problem) {
  const auto* data = std::get_if<Regression>(&problem.model);
  return problem.new_rows.count * (1 + (data ? data->categories.size() : 0));
}

PathFunction prediction_at(const Problem& problem, std::size_t place) {
  const auto& data = std::get<Regression>(problem.model);
  const NewRows& rows = problem.new_rows;
  if (place < rows.count)
    return {std::to_string(place + 1), [&data, eta_at = predictor_of(rows, place)](Point x) {
              return expected_response(data, eta_at(x), x);
            }};
  const std::size_t row = (place - rows.count) / data.categories.size();
  const std::size_t k = (place - rows.count) % data.categories.size();
  return {fmt::format("{}[{}]", row + 1, data.categories[k]),
          [&data, k, eta_at = predictor_of(rows, row)](Point x) {
            const double eta = eta_at(x);
            return chance_from(data, k, eta, x) - chance_from(data, k + 1, eta, x);
          }};
}

std::size_t answer_count(const Problem& problem) {
  return problem.derived.size() + prediction_count(problem);
}

std::vector<PathFunction> answers_of(const Problem& problem) {
  check_answers(problem);
  std::vector<PathFunction> answers;
  answers.reserve(answer_count(problem));
  for (const Derived& derived : problem.derived) answers.push_back({derived.name, derived.evaluate});
  for (std::size_t k = 0; k < prediction_count(problem); ++k) answers.push_back(prediction_at(problem, k));
  return answers;
}

}  // namespace carom::detail
