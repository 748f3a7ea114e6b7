// Matches the labels of a matrix's rows and columns, and of a mean.
#include "input/matrix/labels.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <numeric>
#include <optional>
#include <unordered_map>
#include <unordered_set>

#include "carom/error.hpp"
#include "input/number.hpp"
#include "input/variables.hpp"
#include "support/messages.hpp"

namespace carom::detail {
namespace {

using Places = std::vector<std::size_t>;

/// R turns the heading "dose (mg)" into dose..mg. and 2020 into X2020, and numbers columns as V1 or [,1].
std::string loose_label(const std::string& label) {
  if (const auto number = parse_number(label)) return fmt::format("{}", *number);
  std::string key = lower_case(label);
  std::erase_if(key, [](unsigned char c) { return c < 0x80 && !std::isalnum(c); });
  const bool is_numbered = key.size() > 1 && key.find_first_not_of("0123456789", 1) == key.npos;
  return is_numbered && (key[0] == 'x' || key[0] == 'v') ? key.substr(1) : key;
}

Labels loosened(Labels labels) {
  std::ranges::transform(labels, labels.begin(), loose_label);
  return labels;
}

Places in_order(std::size_t count) {
  Places places(count);
  std::iota(places.begin(), places.end(), 0);
  return places;
}

/// Where each of `labels` is in `among`, if each is there once or the two are equal.
std::optional<Places> exact_places(const Labels& labels, const Labels& among) {
  if (labels.empty() || labels.size() != among.size()) return std::nullopt;
  if (labels == among) return in_order(labels.size());
  std::unordered_map<std::string_view, std::size_t> unclaimed;
  for (std::size_t i = 0; i < among.size(); ++i) unclaimed.emplace(among[i], i);
  Places places;
  for (const std::string& label : labels) {
    const auto claimed = unclaimed.extract(label);
    if (!claimed) return std::nullopt;
    places.push_back(claimed.mapped());
  }
  return places;
}

std::optional<Places> places_of(const Labels& labels, const Labels& among) {
  if (auto places = exact_places(labels, among)) return places;
  return exact_places(loosened(labels), loosened(among));
}

/// 0, 1, 2 or V1, V2, V3: what a program writes for want of names.
bool only_counts(const Labels& labels) {
  const std::size_t first = !labels.empty() && loose_label(labels[0]) == "1";
  for (std::size_t i = 0; i < labels.size(); ++i)
    if (loose_label(labels[i]) != std::to_string(first + i)) return false;
  return true;
}

/// Such numbers, in another order.
bool is_shuffled_count(const Labels& labels) {
  Labels numbers;
  for (std::size_t i = 0; i <= labels.size(); ++i) numbers.push_back(std::to_string(i));
  return !only_counts(labels) && (places_of(labels, {numbers.begin(), numbers.end() - 1}) ||
                                  places_of(labels, {numbers.begin() + 1, numbers.end()}));
}

void check_rows_against_columns(const Labels& rows, const Labels& columns, const std::string& source,
                                Problem& problem) {
  const auto places = places_of(rows, columns);
  if (places ? std::ranges::is_sorted(*places) : only_counts(rows) || only_counts(columns)) return;
  const Labels row_keys = places ? rows : loosened(rows), column_keys = places ? columns : loosened(columns);
  const std::unordered_set<std::string_view> known(column_keys.begin(), column_keys.end());
  for (std::size_t i = 0; i < rows.size(); ++i)
    if (places ? (*places)[i] != i : row_keys[i] != column_keys[i] && known.contains(row_keys[i]))
      throw InputError(
          fmt::format("{0} has its rows in another order than its columns: row {1} is {2}, and column "
                      "{1} is {3}. Put both in the order that x1..x{4} should have",
                      source, i + 1, in_quotes(rows[i]), in_quotes(columns[i]), rows.size()));
  problem.warnings.push_back(
      fmt::format("the rows of {} are labelled {}, and its columns {}. They were taken to "
                  "be the same variables, in the same order",
                  source, listed(rows, 4), listed(columns, 4)));
}

[[noreturn]] void refuse_unmatched(const Labels& mean, const std::string& source, const Labels& labels) {
  const Labels mean_keys = loosened(mean), keys = loosened(labels);
  const std::unordered_set<std::string_view> known(keys.begin(), keys.end());
  std::unordered_set<std::string_view> seen;
  std::string fault = "a label is repeated";
  for (std::size_t i = 0; i < mean.size(); ++i) {
    if (known.contains(mean_keys[i]) && seen.insert(mean_keys[i]).second) continue;
    fault = in_quotes(mean[i]) + (known.contains(mean_keys[i]) ? " is repeated" : " is not in the matrix");
    break;
  }
  throw InputError(
      fmt::format("the labels in {} cannot be matched with the matrix's: {}. The mean has {}, and "
                  "the matrix {}. Give both the same labels, or remove the mean's to go by position",
                  source, fault, listed(mean, 6), listed(labels, 6)));
}

}  // namespace

bool are_same_labels(const Labels& a, const Labels& b) { return places_of(a, b).has_value(); }

Labels matrix_labels(const ListedMatrix& matrix, const std::string& source, Problem& problem) {
  const Labels &rows = matrix.row_labels, &columns = matrix.column_labels;
  if (matrix.rows < 2) return {};
  if (!rows.empty() && !columns.empty()) check_rows_against_columns(rows, columns, source, problem);
  const Labels& labels = columns.empty() || (only_counts(columns) && !rows.empty()) ? rows : columns;
  if (only_counts(labels)) return labels;
  const std::string order =
      fmt::format("x1..x{} are {}, in the order of {}", labels.size(), listed(labels), source);
  // Sorted as text, x10 comes second, and is then x2 to a constraint.
  (is_shuffled_count(labels) ? problem.warnings : problem.notes).push_back(order);
  return labels;
}

std::vector<std::size_t> match_mean(const ListedMatrix& mean, const std::string& source,
                                    const ListedMatrix& matrix, const Labels& labels, Problem& problem) {
  const std::size_t dimension = matrix.rows;
  const Labels& own = mean.columns == 1 ? mean.row_labels : mean.column_labels;
  if (dimension == 1) return in_order(1);
  std::optional<Places> places;
  for (const Labels* theirs : {&matrix.column_labels, &matrix.row_labels, &matrix.comment})
    if (!places) places = places_of(own.empty() ? mean.comment : own, *theirs);
  if (!places) places = exact_places(own, numbered_variables(dimension));
  if (places) {
    if (!std::ranges::is_sorted(*places))
      problem.notes.push_back(fmt::format("Put the mean in the matrix's order, by the labels in {}", source));
    return *places;
  }
  if (!only_counts(own) && !only_counts(labels)) refuse_unmatched(own, source, labels);
  // With names on one side only, there is nothing to go by but position.
  if (!only_counts(own) || (!own.empty() && !only_counts(labels))) {
    const bool is_doubtful = is_shuffled_count(own) || (!own.empty() && !labels.empty());
    (is_doubtful ? problem.warnings : problem.notes)
        .push_back(fmt::format(
            "The matrix does not have the labels in {}, so x1..x{} take their means by position: {}", source,
            dimension, listed(own)));
  }
  return in_order(dimension);
}

}  // namespace carom::detail
