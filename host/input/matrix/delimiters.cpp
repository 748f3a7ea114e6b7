// Reads a delimited matrix with each likely delimiter: a few rows say little, so the shape has the last word.
#include <fmt/core.h>

#include <algorithm>
#include <exception>
#include <utility>

#include "carom/error.hpp"
#include "input/delimited.hpp"
#include "input/matrix/matrix.hpp"
#include "input/number.hpp"
#include "options/mention.hpp"

namespace carom::detail {

ListedMatrix read_delimited_matrix(const Text& file, const WantedShape& shape, const TextFormat& format) {
  std::optional<ListedMatrix> found;
  std::exception_ptr error;
  bool tried_one_column = false, has_doubtful_mark = false, has_two_readings = false;
  for (const char delimiter : likely_delimiters(file.content, format)) {
    if (file.content.find(delimiter) == std::string_view::npos && std::exchange(tried_one_column, true))
      continue;
    try {
      ListedMatrix matrix = read_sheet(file, shape, delimiter, format.decimal);
      // Only a mean can be read in two ways: "0,5" over "1,5" is 0.5 and 1.5, or two fives with row numbers.
      if (!shape.length || matrix.has_worded_columns || format.decimal == ',') return matrix;
      if (!found)
        found = std::move(matrix);
      else if (!std::ranges::equal(matrix.entries, found->entries, {}, &Gaussian::Entry::value,
                                   &Gaussian::Entry::value))
        has_two_readings = true;
    } catch (const InputError& refusal) {
      const bool names_the_mark =
          std::string_view(refusal.what()).find(option("decimal", ",")) != std::string_view::npos;
      if (!error || names_the_mark) error = std::current_exception();
      has_doubtful_mark = has_doubtful_mark || names_the_mark;
    }
  }
  if (!found) std::rethrow_exception(error);
  if (has_two_readings ||
      (has_doubtful_mark && !found->row_labels.empty() && is_number(found->row_labels[0])))
    throw InputError(
        fmt::format("{} may be one column with commas or spaces in its numbers, or numbered labels and "
                    "values. Pass {} for decimal commas, or {} for two columns",
                    file.name, option("decimal", ","), option("delimiter")));
  return std::move(*found);
}

}  // namespace carom::detail
