// A design matrix that stays where its owner keeps it.
#include "checkpoint/fingerprint.hpp"
#include "library/problems.hpp"

namespace carom::library_tests {
namespace {

/// The problem with all but its first `kept` columns lent from `matrix`, which it fills.
Problem lending(Problem problem, std::size_t kept, bool by_rows, std::vector<double>& matrix) {
  auto& data = std::get<Regression>(problem.model);
  const std::size_t rows = data.response.size();
  const std::size_t count = data.columns.size();
  matrix.assign(rows * count, 0);
  for (std::size_t j = kept; j < count; ++j) {
    double* first = &matrix[by_rows ? j : j * rows];
    const std::size_t stride = by_rows ? count : 1;
    for (std::size_t row = 0; row < rows; ++row) first[row * stride] = data.columns[j][row];
    data.lent_columns.push_back({first, rows, static_cast<std::ptrdiff_t>(stride)});
  }
  data.columns.resize(kept);
  return problem;
}

TEST(LentColumns, GiveTheBitsAndTheFingerprintOfOwnedOnes) {
  Options options = briefly();
  options.draws_per_chain = 5;
  for (const Family family : {Family::logistic, Family::poisson, Family::gaussian}) {
    const Problem owned = dose_problem(family);
    const Result expected = sample(owned, options);
    for (const auto& [kept, by_rows] : {std::pair{0, false}, {0, true}, {1, true}}) {
      std::vector<double> matrix;
      const Problem lent = lending(owned, kept, by_rows, matrix);
      EXPECT_EQ(sample(lent, options).draws.values, expected.draws.values);
      const auto difference = [&] {
        return detail::difference(detail::take_fingerprint(owned, options),
                                  detail::take_fingerprint(lent, options));
      };
      EXPECT_FALSE(difference());
      matrix.back() += 1;
      EXPECT_TRUE(difference());
    }
  }
}

TEST(LentColumns, AreCheckedAsOwnedOnesAre) {
  std::vector<double> matrix;
  Problem problem = lending(dose_problem(), 1, true, matrix);
  const auto refusal = [&] { return refusal_of([&] { sample(problem, briefly()); }); };
  ColumnView& column = std::get<Regression>(problem.model).lent_columns[0];
  matrix[4] = NAN;
  EXPECT_THAT(refusal(), testing::HasSubstr("not finite"));
  matrix[4] = 0;
  --column.size;
  EXPECT_THAT(refusal(), testing::HasSubstr("dose"));
  column = {nullptr, column.size + 1};
  EXPECT_THAT(refusal(), testing::HasSubstr("dose"));
}

}  // namespace
}  // namespace carom::library_tests
