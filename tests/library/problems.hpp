// A small regression for the tests of the library's interface.
#pragma once

#include <gmock/gmock.h>

#include <random>

#include "carom/carom.hpp"

namespace carom::library_tests {

inline Problem dose_problem(Family family = Family::logistic) {
  std::mt19937_64 generator(3);
  const auto uniform = [&] { return static_cast<double>(generator() >> 11) * 0x1p-53; };
  Regression data{.family = family, .columns = {{}, {}, {}}, .intercept = 0};
  for (int row = 0; row < 300; ++row) {
    data.columns[0].push_back(1);
    data.columns[1].push_back(uniform());
    data.columns[2].push_back(100 + 10 * uniform());
    data.response.push_back(uniform() < 0.3 + data.columns[1].back() / 3);
  }
  Problem problem{.names = {"Intercept", "dose", "<weight>"}, .model = data};
  constrain(problem, {"dose >= 0"});
  return problem;
}

inline Options briefly() { return {.chains = 32, .threads = 1, .device = Device::cpu, .target_ess = 500}; }

template <class Call>
std::string refusal_of(Call call) {
  try {
    call();
  } catch (const InputError& error) {
    return error.what();
  }
  return "not refused";
}

}  // namespace carom::library_tests
