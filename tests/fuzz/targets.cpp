// The fuzz targets: each hands arbitrary bytes to a parser and checks what comes back.
#include "targets.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <utility>

#include "carom/error.hpp"
#include "input/constraints/constrain.hpp"
#include "input/data/new_rows.hpp"
#include "input/data/regression.hpp"
#include "input/flux/model.hpp"
#include "input/matrix/gaussian.hpp"
#include "input/polytope/ine.hpp"
#include "invariants.hpp"
#include "support/families.hpp"

namespace carom::fuzz {
namespace {

detail::Text text_of(std::string_view bytes) { return detail::decode_text("input", std::string(bytes)); }

/// Takes the first byte, whose low bits are the options. The corpus writes it as a letter: @ sets none.
unsigned take_options(std::string_view& bytes) {
  if (bytes.empty()) return 0;
  const auto options = static_cast<unsigned char>(bytes[0]);
  bytes.remove_prefix(1);
  return options;
}

std::string_view take_until(std::string_view& bytes, char mark) {
  const std::string_view part = bytes.substr(0, bytes.find(mark));
  bytes.remove_prefix(std::min(part.size() + 1, bytes.size()));
  return part;
}

/// A range such as x1..x999999 is valid, and would have the fuzzer spend its time building rows.
bool may_name_many_variables(std::string_view text) {
  if (text.find("..") == text.npos && text.find("…") == text.npos) return false;
  const auto both_digits = [](char a, char b) { return std::min(a, b) >= '0' && std::max(a, b) <= '9'; };
  return std::search_n(text.begin(), text.end(), 4, '0', both_digits) != text.end();
}

Problem regression_names() {
  return {.names = {"Intercept", "a", "b", "a-b", "log(a)", "g[40-79]", "g[120+]", "sex[male]", "a:b",
                    "my col", "x1", "x2", "x10", "2", "C(dose)[1]"},
          .model = Regression{.family = Family::gaussian},
          .factors = {{"g", {"0-39", "40-79", "120+"}, {5, 6}, true},
                      {"sex", {"female", "male"}, {7}},
                      {"C(dose)", {"0", "1"}, {14}}},
          .guessed_baselines = {{"g", {"0-39", "40-79", "120+"}, {5, 6}, {0}}}};
}

/// Options: 1 for a regression's names rather than new variables, 2 for -c rather than a file.
Problem constraints(std::string_view bytes) {
  const unsigned options = take_options(bytes);
  const detail::Text file = text_of(bytes);
  Problem problem = options & 1 ? regression_names() : Problem{};
  if (problem.names.empty() && may_name_many_variables(file.content)) return problem;
  if (options & 2)
    detail::add_constraints(problem, {}, std::array{std::string(bytes)});
  else
    detail::add_constraints(problem, {&file, 1}, {});
  problem.names = parameter_names(problem);
  problem.model = Uniform{};  // it has no data to check
  return problem;
}

/// Options: 1 bounds the reaction A, 2 knocks out B, and 4 measures A.
Problem flux(std::string_view bytes) {
  const unsigned bits = take_options(bytes);
  FluxOptions options;
  if (bits & 1) options.bounds.push_back({"A", -1, HUGE_VAL});
  if (bits & 2) options.knock_outs.emplace_back("B");
  if (bits & 4) options.measurements.push_back({"A", 1, 2});
  return detail::flux_problem(text_of(bytes), options);
}

/// Or MPS.
Problem polytope(std::string_view bytes) {
  Problem problem;
  detail::add_polytope(problem, text_of(bytes));
  return problem;
}

/// The matrix, then ~ and the mean. Options: 1 and 2 make them inline, 4 is --decimal with a comma.
Problem matrix(std::string_view bytes) {
  const unsigned options = take_options(bytes);
  const detail::MatrixSource square{text_of(take_until(bytes, '~')), (options & 1) != 0};
  std::optional<detail::MatrixSource> mean;
  if (!bytes.empty()) mean = {text_of(bytes), (options & 2) != 0};
  TextFormat format;
  if (options & 4) format.decimal = ',';
  Problem problem = detail::gaussian_problem(mean, square, Gaussian::Form::precision, format);
  // A sparse matrix of millions of zeros is valid too, and its names would be slow to check.
  constexpr std::size_t most_checked = 10'000;
  return problem.names.size() > most_checked ? Problem{} : problem;
}

/// The formula on the first line, then the data. Options: 0 to 3 for the family, 4 is --drop-missing, 8 is
/// --levels for the column g, 16 is --decimal with a comma, and each 32 goes four families on.
Problem regression(std::string_view bytes) {
  const unsigned bits = take_options(bytes);
  // Bytes below 0x80 keep to the first four families, so that the corpus keeps its meaning as more come.
  const std::size_t family = (bits & 3) + (bits & 0x80 ? 4 + (bits >> 5 & 3) * 4 : 0);
  RegressionOptions options{.family = detail::all_families.at(family % detail::all_families.size()).id,
                            .drop_missing = (bits & 4) != 0,
                            .threads = 1};
  if (bits & 8) options.levels["g"] = {"low", "high"};
  if (bits & 16) options.format.decimal = ',';
  const std::string formula(take_until(bytes, '\n'));
  return detail::regression_from_text(text_of(bytes), formula, options);
}

/// Lines of: the formula, the weights, the subset, a constraint, a prior and a derived value. Then the data,
/// a ~, and the rows to predict. The first byte is the family, counted from @.
Problem model(std::string_view bytes) {
  const Family family = detail::all_families.at((take_options(bytes) & 31) % detail::all_families.size()).id;
  std::array<std::string, 6> lines;
  for (std::string& line : lines) line = take_until(bytes, '\n');
  const auto unless_empty = [](const std::string& line) { return std::vector(line.empty() ? 0 : 1, line); };
  Problem problem =
      detail::regression_from_text(text_of(take_until(bytes, '~')), lines[0],
                                   {.family = family, .threads = 1, .weights = lines[1], .subset = lines[2]});
  constrain(problem, unless_empty(lines[3]));
  add_priors(problem, unless_empty(lines[4]));
  derive(problem, unless_empty(lines[5]));
  if (!bytes.empty()) detail::add_new_rows(problem, text_of(bytes), {});
  return problem;
}

template <Problem (*parse)(std::string_view)>
bool accepts(std::string_view bytes) {
  try {
    check_problem(parse(bytes));
    return true;
  } catch (const InputError& error) {
    check_message(error.what());
    return false;
  }
}

}  // namespace

std::span<const Target> targets() {
  static constexpr Target all[] = {
      {"constraints", accepts<constraints>}, {"flux", accepts<flux>},   {"ine", accepts<polytope>},
      {"matrix", accepts<matrix>},           {"model", accepts<model>}, {"mps", accepts<polytope>},
      {"regression", accepts<regression>}};
  return all;
}

}  // namespace carom::fuzz
