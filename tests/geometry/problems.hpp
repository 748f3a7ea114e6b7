// Small problems and random polytopes for the geometry's tests.
#pragma once

#include <cmath>
#include <random>
#include <string>
#include <vector>

#include "carom/error.hpp"
#include "carom/problem.hpp"
#include "geometry/region.hpp"

namespace carom::test {

inline constexpr double inf = HUGE_VAL;

inline Constraint between(double lower, const std::vector<double>& form, double upper,
                          std::string text = "") {
  Constraint constraint{{}, lower, upper, std::move(text)};
  for (std::size_t j = 0; j < form.size(); ++j)
    if (form[j] != 0) constraint.terms.push_back({j, form[j]});
  return constraint;
}

inline Constraint bound(double lower, std::size_t variable, double upper, std::string text = "") {
  return {{{variable, 1}}, lower, upper, std::move(text)};
}

inline Problem uniform_on(std::size_t variables, std::vector<Constraint> constraints = {}) {
  Problem problem{.constraints = std::move(constraints)};
  for (std::size_t j = 0; j < variables; ++j) problem.names.push_back("x" + std::to_string(j + 1));
  return problem;
}

inline constexpr std::size_t many = 100'000;

inline Problem increasing(std::size_t variables, std::vector<Constraint> others = {}) {
  Problem problem = uniform_on(variables, std::move(others));
  problem.model = Gaussian{};
  for (std::size_t j = 1; j < variables; ++j)
    problem.constraints.push_back({{{j - 1, -1}, {j, 1}}, 0, inf, "increasing"});
  return problem;
}

template <class Vector>
double value_at(const Constraint& constraint, const Vector& x) {
  double sum = 0;
  for (const auto& [j, coefficient] : constraint.terms) sum += coefficient * x[j];
  return sum;
}

template <class Vector>
double magnitude_at(const Constraint& constraint, const Vector& x) {
  double sum = 0;
  for (const auto& [j, coefficient] : constraint.terms) sum += std::abs(coefficient * x[j]);
  return sum;
}

template <class Vector>
double slack_at(const Constraint& constraint, const Vector& x) {
  const double value = value_at(constraint, x);
  return std::min(value - constraint.lower, constraint.upper - value);
}

/// The message with which `action` refuses its input, or "accepted".
template <class Action>
std::string refusal(const Action& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

struct Random {
  std::mt19937_64 engine;

  explicit Random(std::uint64_t seed) : engine(seed) {}
  double uniform(double least = 0, double most = 1) {
    return std::uniform_real_distribution(least, most)(engine);
  }
  double normal() { return std::normal_distribution()(engine); }
  std::size_t below(std::size_t count) { return engine() % count; }
};

/// A polytope around `centre`, with known equalities, each group of which is hidden in inequalities.
struct RandomPolytope {
  Problem problem;
  std::vector<double> centre, scales;
  std::size_t dimension = 0;

  RandomPolytope(Random& random, std::size_t variables, double decades, std::size_t hidden)
      : problem(uniform_on(variables)), dimension(variables - hidden) {
    for (std::size_t j = 0; j < variables; ++j) {
      scales.push_back(std::pow(10, random.uniform(-decades, decades)));
      centre.push_back(3 * random.normal() * scales[j]);
      add(bound(0, j, 0), scales[j] * random.uniform(0.1, 2), scales[j] * random.uniform(0.1, 2));
    }
    const double density = random.uniform(0.1, 1);
    for (std::size_t i = 0; i < 3 * variables; ++i)
      add(between(0, form(random, density), 0), inf, std::pow(10, random.uniform(-3, 1)));
    // Forms that are all >= 0, and whose sum is <= 0.
    std::vector<double> sum(variables, 0);
    for (std::size_t i = 0; i < hidden; ++i) {
      const std::vector<double> next = form(random, 1);
      for (std::size_t j = 0; j < variables; ++j) sum[j] += next[j];
      add(between(0, next, 0), 0, inf);
    }
    if (hidden > 0) add(between(0, sum, 0), inf, 0);
  }

  std::vector<double> form(Random& random, double density) const {
    std::vector<double> coefficients;
    coefficients.reserve(scales.size());
    for (const double scale : scales)
      coefficients.push_back(random.uniform() < density ? random.normal() / scale : 0);
    return coefficients;
  }

  void add(Constraint constraint, double below, double above) {
    constraint.lower = value_at(constraint, centre) - below;
    constraint.upper = value_at(constraint, centre) + above;
    if (!constraint.terms.empty()) problem.constraints.push_back(std::move(constraint));
  }
};

inline double exit_time(const std::vector<Constraint>& walls, const Eigen::VectorXd& x,
                        const Eigen::VectorXd& v) {
  double time = inf;
  for (const Constraint& wall : walls) {
    const double speed = value_at(wall, v);
    if (std::abs(speed) > 1e-10 * magnitude_at(wall, v))
      time = std::min(time, ((speed > 0 ? wall.upper : wall.lower) - value_at(wall, x)) / speed);
  }
  return time;
}

/// The step from the interior point to the walls, in a random direction.
inline Eigen::VectorXd step_to_wall(const detail::Region& region, const std::vector<double>& scales,
                                    Random& random) {
  Eigen::VectorXd direction = Eigen::VectorXd::Zero(region.basis.rows());
  for (const auto& column : region.basis.colwise()) {
    double size = 0;
    for (std::size_t j = 0; j < scales.size(); ++j) size += std::abs(column[j]) / scales[j];
    direction += random.normal() / size * column;
  }
  return exit_time(region.walls, region.interior, direction) * direction;
}

}  // namespace carom::test
