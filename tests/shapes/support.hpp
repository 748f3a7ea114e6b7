// Ways to state what the readers of constraints, polytopes and matrices should give.
#pragma once

#include <fmt/core.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <initializer_list>
#include <string>
#include <string_view>
#include <utility>

#include "carom/error.hpp"
#include "carom/read.hpp"

namespace carom::testing {

/// Inputs, each with what it should give or a part of its refusal.
using Cases = std::initializer_list<std::pair<std::string, std::string>>;

inline std::string terms_of(const Constraint& row, const Problem& problem) {
  std::string text;
  for (const auto [parameter, coefficient] : row.terms)
    text += fmt::format("{:g} {} ", coefficient, problem.names.at(parameter));
  return text;
}

/// "1 a -2 b <= 3; 1 b == 0".
inline std::string rows_of(const Problem& problem) {
  std::string text;
  for (const Constraint& row : problem.constraints) {
    if (!text.empty()) text += "; ";
    text += terms_of(row, problem);
    const bool has_lower = std::isfinite(row.lower);
    text += row.lower == row.upper ? "==" : has_lower ? ">=" : "<=";
    text += fmt::format(" {:g}", (has_lower ? row.lower : row.upper) + 0.0);
  }
  return text;
}

/// With both limits: "1 a -2 b in -inf 3; 1 b in 0 0".
inline std::string ranges_of(const Problem& problem) {
  std::string text;
  for (const Constraint& row : problem.constraints) {
    if (!text.empty()) text += "; ";
    text += terms_of(row, problem) + fmt::format("in {:g} {:g}", row.lower, row.upper);
  }
  return text;
}

/// What `read` returns, or its refusal after "refused: ".
template <class Read>
std::string outcome(Read read, const std::string& input) {
  try {
    return read(input);
  } catch (const InputError& error) {
    return std::string("refused: ") + error.what();
  }
}

template <class Read>
void expect_results(Read read, Cases cases) {
  for (const auto& [input, result] : cases) EXPECT_EQ(outcome(read, input), result) << input;
}

template <class Read>
void expect_refusals(Read read, Cases cases) {
  for (const auto& [input, part] : cases) {
    const std::string message = outcome(read, input);
    EXPECT_TRUE(message.starts_with("refused: ") && message.find(part) != std::string::npos)
        << input << "\nshould be refused with: " << part << "\nbut gave: " << message;
  }
}

/// ASCII text as Windows saves "Unicode".
inline std::string as_utf16(std::string_view ascii) {
  std::string bytes = "\xFF\xFE";
  for (const char c : ascii) bytes += {c, '\0'};
  return bytes;
}

}  // namespace carom::testing
