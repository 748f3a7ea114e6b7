// The paper's logistic regression on generated data. No step depends on a maths library or on whether the
// compiler fuses a product with a sum, so every machine gets the same bits.
#include <Random123/philox.h>
#include <fmt/core.h>

#include <algorithm>
#include <cstdint>
#include <numeric>

#include "carom/error.hpp"
#include "carom/read.hpp"
#include "input/data/storage.hpp"
#include "support/limits.hpp"
#include "support/messages.hpp"
#include "support/parallel.hpp"

namespace carom {
namespace {

constexpr std::uint64_t budget = 10;  // sum(x) <= budget
constexpr int coefficient_bits = 27;  // after the binary point; a row's sum of products then fits 64 bits
constexpr std::size_t block_rows = 4096;

enum class Stream : std::uint32_t { coefficients = 1, covariates, responses };

/// Calls use(i, bits) with 32 random bits for each i in [first, last). `first` is a multiple of 4.
template <class Use>
void draw(std::uint64_t seed, Stream stream, std::uint32_t column, std::size_t first, std::size_t last,
          Use use) {
  constexpr std::uint32_t apart_from_chains = 0xDA7A5EED;
  const r123::Philox4x32::key_type key = {
      {static_cast<std::uint32_t>(seed), static_cast<std::uint32_t>(seed >> 32)}};
  for (std::size_t i = first; i < last; i += 4) {
    const auto words = r123::Philox4x32()(
        {{static_cast<std::uint32_t>(i / 4), column, static_cast<std::uint32_t>(stream), apart_from_chains}},
        key);
    for (std::size_t j = 0; j < 4 && i + j < last; ++j) use(i + j, words[j]);
  }
}

/// The gaps between sorted uniforms are uniform on {x >= 0, sum(x) <= budget}.
std::vector<std::uint64_t> true_coefficients(std::size_t columns, std::uint64_t seed) {
  std::vector<std::uint64_t> cuts(columns);
  draw(seed, Stream::coefficients, 0, 0, columns,
       [&](std::size_t i, std::uint32_t bits) { cuts[i] = budget * bits >> (32 - coefficient_bits); });
  std::ranges::sort(cuts);
  std::adjacent_difference(cuts.begin(), cuts.end(), cuts.begin());
  return cuts;
}

/// exp(x) = exp(x / 256)^256 by Taylor's series: nine digits for 0 <= x <= budget.
double portable_exp(double x) {
  double sum = 1, term = 1;
  for (int k = 1; k <= 6; ++k) {
    term = term * x / (256 * k);
    sum += term;
  }
  for (int i = 0; i < 8; ++i) sum *= sum;
  return sum;
}

Regression generate(std::size_t rows, std::size_t columns, std::uint64_t seed) {
  const std::vector<std::uint64_t> truth = true_coefficients(columns, seed);
  Regression data{.columns = detail::zero_columns(rows, columns, 0), .response = std::vector<double>(rows)};
  detail::parallel_for((rows + block_rows - 1) / block_rows, 0, [&](std::size_t block) {
    const std::size_t first = block * block_rows, last = std::min(rows, first + block_rows);
    std::vector<std::uint64_t> predictor(block_rows);
    for (std::size_t j = 0; j < columns; ++j) {
      draw(seed, Stream::covariates, j, first, last, [&](std::size_t row, std::uint32_t bits) {
        data.columns[j][row] = bits * 0x1p-32;
        predictor[row - first] += bits * truth[j];
      });
    }
    draw(seed, Stream::responses, 0, first, last, [&](std::size_t row, std::uint32_t bits) {
      const double odds = portable_exp(predictor[row - first] * 0x1p-32 / (1 << coefficient_bits));
      const double uniform = bits * 0x1p-32;
      data.response[row] = uniform < odds * (1 - uniform);
    });
  });
  return data;
}

}  // namespace

Problem paper_problem(std::size_t rows, std::size_t columns, std::uint64_t seed) {
  if (rows < 1 || rows > detail::limits::rows)
    throw InputError(
        fmt::format("the number of rows must be from 1 to the limit of {}.", detail::limits::rows));
  if (columns < 1 || columns > detail::limits::dense_dimension)
    throw InputError(fmt::format("the number of columns must be from 1 to the limit of {}.",
                                 detail::limits::dense_dimension));
  Problem problem{.model = generate(rows, columns, seed)};
  const std::string all = columns == 1 ? "x1" : fmt::format("x1..x{}", columns);
  Constraint total{.upper = budget, .text = fmt::format("sum({}) <= {}", all, budget)};
  for (std::size_t j = 0; j < columns; ++j) {
    problem.names.push_back(fmt::format("x{}", j + 1));
    problem.constraints.push_back({.terms = {{j, 1}}, .lower = 0, .text = all + " >= 0"});
    total.terms.push_back({j, 1});
  }
  problem.constraints.push_back(std::move(total));
  problem.notes.push_back(fmt::format("Generated {} of {}.", detail::counted(rows, "row"),
                                      detail::counted(columns, "covariate")));
  return problem;
}

}  // namespace carom
