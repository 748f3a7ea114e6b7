// Small problems whose moments are known without the sampler, and the test that holds a result against them.
#pragma once

#include <gtest/gtest.h>

#include <array>
#include <cmath>
#include <functional>
#include <random>

#include "carom/carom.hpp"
#include "cpu/built_in.hpp"
#include "run/backend.hpp"
#include "run/run.hpp"

namespace carom::truths {

struct Moments {
  double mean = 0;
  double sd = 0;
};

struct Known {
  Problem problem;
  std::vector<Moments> truth;
};

/// Every mean and sd lies within five of its standard errors.
inline testing::AssertionResult agrees(const Result& result, const std::vector<Moments>& truth) {
  if (result.parameters.size() != truth.size()) return testing::AssertionFailure() << "wrong parameter count";
  for (std::size_t i = 0; i < truth.size(); ++i) {
    const Estimate& got = result.parameters[i];
    const double mean_score = (got.mean - truth[i].mean) / got.mcse;
    const double sd_score = (got.sd - truth[i].sd) / got.sd_mcse;
    if (!(std::abs(mean_score) < 5 && std::abs(sd_score) < 5))
      return testing::AssertionFailure()
             << got.name << ": mean " << got.mean << " is " << mean_score << " errors from " << truth[i].mean
             << ", sd " << got.sd << " is " << sd_score << " from " << truth[i].sd;
  }
  return testing::AssertionSuccess();
}

inline Options on_cpu(double target_ess = 10'000) {
  return {.threads = 1, .device = Device::cpu, .target_ess = target_ess, .sampler = Sampler::bps};
}

inline Options harmonic(double target_ess = 10'000) {
  return {.threads = 1, .device = Device::cpu, .target_ess = target_ess, .sampler = Sampler::harmonic};
}

/// Simpson's rule over the square (s, t) in [0, 1]^2. `point` gives x1, x2 and the Jacobian.
inline std::vector<Moments> integrate(const std::function<std::array<double, 3>(double, double)>& point,
                                      const std::function<double(double, double)>& log_density,
                                      int steps = 120) {
  const auto weight = [=](int i) { return i == 0 || i == steps ? 1 : 2 + 2 * (i % 2); };
  const auto middle = point(0.5, 0.5);
  const double reference = log_density(middle[0], middle[1]);
  double mass = 0;
  double sums[2][2] = {};
  for (int i = 0; i <= steps; ++i) {
    for (int j = 0; j <= steps; ++j) {
      const auto x = point(1.0 * i / steps, 1.0 * j / steps);
      const double share = weight(i) * weight(j) * x[2] * std::exp(log_density(x[0], x[1]) - reference);
      mass += share;
      for (int k = 0; k < 2; ++k) {
        sums[k][0] += share * x[k];
        sums[k][1] += share * x[k] * x[k];
      }
    }
  }
  std::vector<Moments> moments;
  for (const auto& sum : sums)
    moments.push_back({sum[0] / mass, std::sqrt(sum[1] / mass - std::pow(sum[0] / mass, 2))});
  return moments;
}

/// The problem on x1, x2 >= 0, x1 + 2 x2 <= size.
inline Known on_triangle(Problem problem, double size,
                         const std::function<double(double, double)>& log_density) {
  problem.names = {"x1", "x2"};
  constrain(problem, {"x1..x2 >= 0", "x1 + 2*x2 <= " + std::to_string(size)});
  const auto point = [=](double s, double t) { return std::array{size * s, size * (1 - s) * t / 2, 1 - s}; };
  return {problem, integrate(point, log_density)};
}

inline Known flat_triangle() {
  return on_triangle({}, 1, [](double, double) { return 0; });
}

inline Known normal_on_triangle() {
  const Gaussian normal{{1, 0.2}, {{0, 0, 2}, {1, 0, -1.5}, {1, 1, 3}}, Gaussian::Form::precision};
  return on_triangle({.model = normal}, 3, [](double a, double b) {
    return -(2 * (a - 1) * (a - 1) - 3 * (a - 1) * (b - 0.2) + 3 * (b - 0.2) * (b - 0.2)) / 2;
  });
}

inline Known measured_triangle() {
  const Gaussian normal{{2, 0}, {{0, 0, 9}}, Gaussian::Form::precision};
  return on_triangle({.model = normal}, 3, [](double a, double) { return -9 * (a - 2) * (a - 2) / 2; });
}

/// The sum of |x| is at most 1, so each |x| is Beta(1, d). No variable is parallel to a wall.
inline Known cross_polytope(std::size_t dimension) {
  const auto d = static_cast<double>(dimension);
  Known known{{}, std::vector(dimension, Moments{0, std::sqrt(2 / ((d + 1) * (d + 2)))})};
  for (std::size_t j = 0; j < dimension; ++j) known.problem.names.push_back("x" + std::to_string(j + 1));
  for (std::size_t signs = 0; signs < std::size_t{1} << dimension; ++signs) {
    Constraint& wall = known.problem.constraints.emplace_back(Constraint{.upper = 1});
    for (std::size_t j = 0; j < dimension; ++j) wall.terms.push_back({j, signs >> j & 1 ? 1.0 : -1.0});
  }
  return known;
}

/// Few rows with rare events, so that the posterior is far from its quadratic expansion.
inline Regression small_regression(Family family) {
  std::mt19937_64 generator(5);
  const auto uniform = [&] { return static_cast<double>(generator() >> 11) * 0x1p-53; };
  Regression data{family, std::vector<std::vector<double>>(2)};
  for (int row = 0; row < 24; ++row) {
    data.columns[0].push_back(2 * uniform() - 0.5);
    data.columns[1].push_back(2 * uniform() - 1 + data.columns[0].back() / 2);
    data.offset.push_back(-1.5);
    data.response.push_back(family == Family::gaussian ? 2 * uniform() - 2
                                                       : std::floor(3 * std::pow(uniform(), 3)));
    if (family != Family::poisson && family != Family::gaussian) data.trials.push_back(2);
  }
  return data;
}

inline double residual_squares(const Regression& data, double a, double b) {
  double sum = 0;
  for (std::size_t row = 0; row < data.response.size(); ++row)
    sum += std::pow(
        data.response[row] - data.offset[row] - a * data.columns[0][row] - b * data.columns[1][row], 2);
  return sum;
}

inline double log_posterior(const Regression& data, double a, double b) {
  double sum = data.prior_sd ? -(a * a + b * b) / (2 * *data.prior_sd * *data.prior_sd) : 0;
  if (data.family == Family::gaussian)
    return sum - (static_cast<double>(data.response.size()) - 1) / 2 * std::log(residual_squares(data, a, b));
  for (std::size_t row = 0; row < data.response.size(); ++row) {
    const double eta = data.offset[row] + a * data.columns[0][row] + b * data.columns[1][row];
    const double y = data.response[row];
    if (data.family == Family::cloglog) {
      sum += y * std::log(-std::expm1(-std::exp(eta))) - (data.trials[row] - y) * std::exp(eta);
      continue;
    }
    const auto log_chance = [&](double x) {
      return std::log(data.family == Family::probit ? std::erfc(-x / M_SQRT2) / 2 : 1 / (1 + std::exp(-x)));
    };
    sum += data.family == Family::poisson ? y * eta - std::exp(eta)
                                          : y * log_chance(eta) + (data.trials[row] - y) * log_chance(-eta);
  }
  return sum;
}

/// For the Gaussian family, the truth of sigma is left out.
inline Known regression_on_triangle(Family family, std::optional<double> prior_sd = {}) {
  Regression data = small_regression(family);
  data.prior_sd = prior_sd;
  return on_triangle({.model = data}, 1.5, [&](double a, double b) { return log_posterior(data, a, b); });
}

/// One trial a row, and more rows than a pass takes at once.
inline Known binary_regression_on_triangle() {
  const Regression few = small_regression(Family::logistic);
  Regression data{Family::logistic, {{}, {}}};
  for (std::size_t row = 0; row < 100; ++row) {
    for (int j = 0; j < 2; ++j) data.columns[j].push_back(few.columns[j][row % 24]);
    data.response.push_back(row % 11 == 0);
  }
  data.trials.assign(100, 1);
  data.offset.assign(100, -2.5);
  return on_triangle({.model = data}, 1.5, [&](double a, double b) { return log_posterior(data, a, b); });
}

/// As carom::sample, with chain code that the test may replace, and with no repair of rounding.
inline Result sample_with(const Problem& problem, const Options& options,
                          const std::function<void(detail::Prepared&, detail::Program&)>& alter) {
  detail::Subject subject = detail::subject_of(problem);
  subject.own_program = [&](detail::Prepared& prepared) {
    prepared.info.repair = nullptr;
    detail::Program program = built_in_program(prepared.built_in);
    alter(prepared, program);
    return program;
  };
  return run(subject, options);
}

/// As carom::sample, after alter(model), which takes a GlobalModel of either width.
template <class Alter>
Result sample_altered(const Problem& problem, const Options& options, Alter alter) {
  return sample_with(problem, options, [&](detail::Prepared& prepared, detail::Program& program) {
    std::visit(
        [&](auto& model) {
          if constexpr (requires { model.caps; }) alter(model);
        },
        prepared.built_in.model);
    program.cpu = built_in_cpu_kernel(prepared.built_in);
  });
}

/// Likewise for a LegModel.
template <class Alter>
Result sample_legs_altered(const Problem& problem, const Options& options, Alter alter) {
  return sample_with(problem, options, [&](detail::Prepared& prepared, detail::Program& program) {
    std::visit(
        [&](auto& model) {
          if constexpr (requires { model.plan; }) alter(model);
        },
        prepared.built_in.model);
    program.cpu = built_in_cpu_kernel(prepared.built_in);
  });
}

}  // namespace carom::truths
