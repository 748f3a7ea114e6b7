// Reads Matrix Market files, dense and sparse.
#include <fmt/core.h>

#include <algorithm>

#include "carom/error.hpp"
#include "input/fields.hpp"
#include "input/matrix/matrix.hpp"
#include "input/number.hpp"
#include "support/limits.hpp"
#include "support/messages.hpp"

namespace carom::detail {
namespace {

/// The line that starts with %%MatrixMarket, which a title may stand above.
std::optional<FieldReader> find_banner(const Text& file) {
  constexpr int most_titles = 5;
  FieldReader reader(file, "");
  for (int i = 0; i <= most_titles && reader.next(); ++i)
    if (const std::string word = reader.keyword(); word == "%%matrixmarket" || word == "%matrixmarket")
      return reader;
  return std::nullopt;
}

class MarketReader {
 public:
  explicit MarketReader(const Text& file) : file_(file), reader_(file, "%#") {}

  ListedMatrix read(const WantedShape& shape, const TextFormat& format) {
    const FieldReader banner = find_banner(file_).value();
    read_banner(banner);
    do {
      if (!reader_.next()) reader_.fail("the file ends before the matrix's size. Is it cut off?");
    } while (reader_.lines().number() <= banner.lines().number());
    read_size(shape);
    const std::size_t size_line = reader_.lines().number();
    std::size_t found = 0;
    for (; reader_.next(); ++found) {
      if (found == 0) reader_.settle_commas(width(), format.decimal);
      if (reader_.fields().size() != width())
        reader_.fail(fmt::format("expected {}, and found {}",
                                 is_pattern_  ? "a row and a column"
                                 : is_sparse_ ? "a row, a column and a value"
                                              : "one value",
                                 counted(reader_.fields().size(), "field")));
      if (found < declared_) add(is_sparse_ ? sparse_entry() : dense_entry());
    }
    if (found != declared_)
      throw InputError(fmt::format(
          "{}, line {}: this size calls for {}, but the file has {}. Correct the size, or the values",
          file_.name, size_line, counted(declared_, "value"), found));
    return std::move(matrix_);
  }

 private:
  std::size_t width() const { return is_pattern_ ? 2 : is_sparse_ ? 3 : 1; }

  void read_banner(const FieldReader& banner) {
    const auto& fields = banner.fields();
    if (fields.size() < 5)
      banner.fail("expected a line such as '%%MatrixMarket matrix coordinate real symmetric'");
    const auto choice = [&](std::size_t at, const std::vector<std::string>& allowed) {
      std::string word = lower_case(fields[at]);
      if (std::ranges::find(allowed, word) == allowed.end())
        banner.fail_at(fields[at],
                       fmt::format("a mean, covariance or precision cannot be {}; here carom reads {}",
                                   in_quotes(word), listed(allowed)));
      return word;
    };
    choice(1, {"matrix"});
    is_sparse_ = choice(2, {"coordinate", "array"}) == "coordinate";
    is_pattern_ = choice(3, {"real", "integer", "pattern", "double", "unsigned-integer"}) == "pattern";
    if (is_pattern_ && !is_sparse_) banner.fail_at(fields[3], "a pattern needs the format 'coordinate'");
    if (is_pattern_) matrix_.remarks = ", a pattern whose entries are all 1";
    matrix_.lists_one_triangle = choice(4, {"general", "symmetric", "hermitian"}) != "general";
  }

  void read_size(const WantedShape& shape) {
    const auto& fields = reader_.fields();
    const std::size_t expected = is_sparse_ ? 3 : 2;
    if (fields.size() < expected) reader_.split_at_commas();
    if (fields.size() != expected)
      reader_.fail(is_sparse_ ? "expected the size: rows, columns and the number of values"
                              : "expected the size: rows and columns");
    const std::size_t rows = matrix_.rows = reader_.count(fields[0], "the number of rows");
    const std::size_t columns = matrix_.columns = reader_.count(fields[1], "the number of columns");
    const std::size_t limit = is_sparse_ || shape.length ? limits::sparse_dimension : limits::dense_dimension;
    if (std::max(rows, columns) > limit)
      reader_.fail(fmt::format("{} x {} is past the limit of {} variables for the {} format", rows, columns,
                               limit, is_sparse_ ? "coordinate" : "array"));
    if (matrix_.lists_one_triangle && rows != columns) reader_.fail("a symmetric matrix must be square");
    check_shape(matrix_, shape, file_.name);
    declared_ = matrix_.lists_one_triangle ? rows * (rows + 1) / 2 : rows * columns;
    if (is_sparse_) declared_ = reader_.count(fields[2], "the number of values");
  }

  std::size_t index(std::string_view field, std::size_t size, std::string_view meaning) const {
    const std::size_t number = reader_.count(field, meaning);
    if (number == 0 || number > size)
      reader_.fail_at(field, fmt::format("{} must be from 1 to {}, and this is {}", meaning, size, number));
    return number - 1;
  }

  Gaussian::Entry sparse_entry() const {
    const auto& fields = reader_.fields();
    return {index(fields[0], matrix_.rows, "a row"), index(fields[1], matrix_.columns, "a column"),
            is_pattern_ ? 1 : reader_.number(fields[2])};
  }

  /// Values run down each column; a symmetric matrix's start at the diagonal.
  Gaussian::Entry dense_entry() {
    const Gaussian::Entry entry{row_, column_, reader_.number(reader_.fields()[0])};
    if (++row_ == matrix_.rows) {
      ++column_;
      row_ = matrix_.lists_one_triangle ? column_ : 0;
    }
    return entry;
  }

  void add(Gaussian::Entry entry) {
    if (entry.value != 0) matrix_.entries.push_back(entry);
  }

  const Text& file_;
  FieldReader reader_;
  ListedMatrix matrix_;
  bool is_sparse_ = false;
  bool is_pattern_ = false;
  std::size_t declared_ = 0;
  std::size_t row_ = 0;
  std::size_t column_ = 0;
};

}  // namespace

bool is_matrix_market(const Text& file) { return find_banner(file).has_value(); }

ListedMatrix read_matrix_market(const Text& file, const WantedShape& shape, const TextFormat& format) {
  return MarketReader(file).read(shape, format);
}

}  // namespace carom::detail
