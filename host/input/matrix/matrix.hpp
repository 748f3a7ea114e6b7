// A matrix as a file lists it, and the readers of each format.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "carom/read.hpp"
#include "input/text.hpp"

namespace carom::detail {

using Labels = std::vector<std::string>;

struct ListedMatrix {
  std::size_t rows = 0;
  std::size_t columns = 0;
  std::vector<Gaussian::Entry> entries;  ///< In any order, perhaps repeated. Those left out are zero.
  bool lists_one_triangle = false;
  std::string remarks;  ///< How the file was understood: ", skipping line 1".
  Labels row_labels;    ///< One for each row, or none.
  Labels column_labels;
  Labels comment;                   ///< The words of a comment above the numbers, which may be labels.
  std::vector<std::string> doubts;  ///< About cells that were taken for labels and look like values.
  bool has_worded_columns = false;  ///< A heading in words shows that the delimiter is right.
  std::size_t first_place = 1;      ///< What messages call its first row and column.
};

/// What the caller will accept. It tells a row or column of labels from one of numbers.
struct WantedShape {
  std::optional<std::size_t> length;  ///< Of a vector. Without it, any square matrix.
  Labels labels;                      ///< That a vector may have.

  bool fits(std::size_t rows, std::size_t columns) const {
    if (!length) return rows == columns;
    return (rows == 1 && columns == *length) || (columns == 1 && rows == *length);
  }
};

/// Throws, naming `source`, unless `matrix` has that shape.
void check_shape(const ListedMatrix& matrix, const WantedShape& shape, const std::string& source);

// Each reader returns a matrix of the shape asked for, or throws.

/// Rows parted by semicolons and numbers by commas or spaces: `1,0.5;0.5,1`, or `[[1, 0.5], [0.5, 1]]`.
ListedMatrix read_inline_matrix(const Text& text, const WantedShape& shape);

ListedMatrix read_delimited_matrix(const Text& file, const WantedShape& shape, const TextFormat& format);
/// As that, for one delimiter.
ListedMatrix read_sheet(const Text& file, const WantedShape& shape, char delimiter,
                        std::optional<char> decimal);

bool is_matrix_market(const Text& file);
ListedMatrix read_matrix_market(const Text& file, const WantedShape& shape, const TextFormat& format);

}  // namespace carom::detail
