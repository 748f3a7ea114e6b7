// Clears walls that a ray can reach, and gives each of the rest a linear program.
#include "geometry/redundancy.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "geometry/linear_program.hpp"
#include "support/watch.hpp"

namespace carom::detail {
namespace {

// In matrix entries touched; about a fifth of a second.
constexpr std::size_t redundancy_work_limit = 100'000'000;
constexpr std::size_t fruitless_redundancy_work_limit = 20'000'000;
constexpr std::size_t work_of_a_solve = 50'000;

class RedundancyTest {
 public:
  RedundancyTest(std::vector<Terms> normals, std::size_t dimension)
      : normals_(std::move(normals)), columns_(dimension), approach_(normals_.size()) {
    for (std::size_t i = 0; i < normals_.size(); ++i)
      for (const auto& [j, coefficient] : normals_[i]) columns_[j].push_back({i, coefficient});
    for (Terms& column : columns_) {
      const double size = largest_coefficient(column);
      sizes_.push_back(size);
      for (auto& term : column) term.coefficient /= size;
      entries_ += column.size();
    }
    for (Terms& normal : normals_)
      for (auto& [j, coefficient] : normal) coefficient /= sizes_[j];
  }

  std::vector<bool> run() {
    std::vector<bool> needed(normals_.size(), false), redundant(normals_.size(), false);
    for (const Terms& column : columns_) {
      if (column.empty()) continue;
      // The walls that rays along the axes meet first.
      for (const double sign : {1.0, -1.0}) {
        const auto speed = [&](const auto& term) { return sign * term.coefficient; };
        const auto& first = *std::ranges::max_element(column, {}, speed);
        const auto ties = [&](const auto& term) { return speed(term) > speed(first) * (1 - 1e-9); };
        if (speed(first) > 0 && std::ranges::count_if(column, ties) == 1) needed[first.parameter] = true;
      }
    }
    for (std::size_t i = 0, limit = fruitless_redundancy_work_limit; i < normals_.size() && work_ < limit;
         ++i) {
      check_in();
      redundant[i] = !needed[i] && !met_first_along_normal(i) && drop_if_implied(i);
      if (redundant[i]) limit = std::min(redundancy_work_limit, work_ + fruitless_redundancy_work_limit);
    }
    return redundant;
  }

 private:
  bool met_first_along_normal(std::size_t wall) {
    std::ranges::fill(approach_, 0);
    work_ += approach_.size();
    for (const auto& [j, direction] : normals_[wall]) {
      for (const auto& [i, coefficient] : columns_[j]) approach_[i] += direction * coefficient;
      work_ += columns_[j].size();
    }
    const double own = std::exchange(approach_[wall], 0);
    return std::ranges::max(approach_) < own * (1 - 1e-9);
  }

  // A wall is implied if its normal is a sum of the others' with weights >= 0 that add up to at most 1.
  bool drop_if_implied(std::size_t wall) {
    if (entries_ * columns_.size() > redundancy_work_limit) return false;  // One solve could pass the limit.
    if (!program_) {
      program_.emplace(std::vector<LinearProgram::Column>(normals_.size(), {.cost = 1}));
      for (const Terms& column : columns_) program_->add_row(column, 0, 0);
    }
    const double size = largest_coefficient(normals_[wall]);
    std::vector<double> target(columns_.size(), 0);
    for (const auto& [j, coefficient] : normals_[wall]) target[j] = coefficient / size;
    for (std::size_t j = 0; j < target.size(); ++j) program_->limit_row(j, target[j], target[j]);
    program_->limit_column(wall, 0, 0);
    const bool implied = program_->solve() && proves(program_->solution(), target, 1 / size);
    work_ += work_of_a_solve + (10 + program_->pivots()) * (entries_ + 2'000);
    if (!implied) program_->limit_column(wall, 0, no_limit);
    return implied;
  }

  // The solver's tolerance is too coarse to drop a wall on, so its weights are checked to rounding.
  bool proves(std::span<const double> solution, std::span<const double> target, double most) const {
    const double largest = std::ranges::max(solution);
    std::vector<double> weights(solution.begin(), solution.end());
    double total = 0;
    for (double& weight : weights) {
      if (weight < 1e-14 * largest) weight = 0;
      total += weight;
    }
    if (total > most * (1 + flatness)) return false;
    for (std::size_t j = 0; j < columns_.size(); ++j) {
      const auto [sum, magnitude] = evaluate(columns_[j], weights);
      if (std::abs(sum - target[j]) > 1e-12 * magnitude) return false;
    }
    return true;
  }

  std::vector<Terms> normals_, columns_;
  std::vector<double> sizes_, approach_;
  std::optional<LinearProgram> program_;
  std::size_t entries_ = 0, work_ = 0;
};

}  // namespace

std::vector<bool> find_redundant(std::vector<Terms> normals, std::size_t dimension) {
  return RedundancyTest(std::move(normals), dimension).run();
}

}  // namespace carom::detail
