// A small problem and a result for it, made without the sampler.
#pragma once

#include <string>

#include "carom/output.hpp"
#include "carom/problem.hpp"
#include "carom/result.hpp"

namespace carom::test {

/// 0 <= a <= b <= 1, with a third parameter fixed at 2.
inline Problem triangle(const std::string& first_name = "a") {
  Problem problem{.names = {first_name, "b", "fixed"}};
  problem.constraints = {{.terms = {{0, 1}}, .lower = 0, .text = first_name + " >= 0"},
                         {.terms = {{0, 1}, {1, -1}}, .upper = 0, .text = first_name + " <= b"},
                         {.terms = {{1, -2}}, .lower = -2, .text = "-2*b >= -2"},
                         {.terms = {{2, 1}}, .lower = 2, .upper = 2, .text = "fixed == 2"}};
  return problem;
}

/// Two chains of two draws, and a path that meets each wall once.
inline Result result_for(const Problem& problem) {
  Result result;
  result.parameters = {
      {problem.names[0], 1.0 / 3, 0.2357, 0.0023, 0.001, 10501.7, 1.0004, 0.0253, 0.2929, 0.7764},
      {problem.names[1], 2.0 / 3, 0.2357, 0.0021, 0.001, 12597.2, 1.0012, 0.2236, 0.7071, 0.9747},
      {.name = problem.names[2], .mean = 2, .q05 = 2, .q50 = 2, .q95 = 2}};
  result.draws = {2, 2, {0.1, 0.5, 2, 0.25, 0.75, 2, 1.0 / 3, 0.9, 2, 0.6, 0.7, 2}};
  result.events = {{0, EventKind::start, {0.2, 0.6, 2}, {-1, 0.5, 0}},
                   {0.2, EventKind::reflection, {0, 0.7, 2}, {1, 0.5, 0}},
                   {0.8, EventKind::reflection, {0.6, 1, 2}, {1, -0.5, 0}},
                   {16.0 / 15, EventKind::reflection, {13.0 / 15, 13.0 / 15, 2}, {-0.5, 1, 0}}};
  result.run = {.hardware = "AVX2", .chains = 2, .seed = 7, .float_bits = 32, .seconds = {0.01, 0.02, 0.5}};
  return result;
}

/// What `write` sends to its sink.
template <class Write>
std::string written(Write write, const Result& result) {
  std::string bytes;
  write(result, [&](std::string_view piece) { bytes += piece; });
  return bytes;
}

}  // namespace carom::test
