// Checks the shape of a matrix.
#include "input/matrix/matrix.hpp"

#include <fmt/core.h>

#include "carom/error.hpp"
#include "support/messages.hpp"

namespace carom::detail {

void check_shape(const ListedMatrix& matrix, const WantedShape& shape, const std::string& source) {
  if (matrix.rows == 0) throw InputError(fmt::format("{} holds no numbers", source));
  if (shape.fits(matrix.rows, matrix.columns)) return;
  const std::string found = fmt::format("{} has {} and {}{}", source, counted(matrix.rows, "row"),
                                        counted(matrix.columns, "column"), matrix.remarks);
  if (!shape.length) throw InputError(found + ", but the matrix must be square");
  throw InputError(
      fmt::format("{0}, but the matrix is {1} x {1}, so the mean must be one row or one column of {2}", found,
                  *shape.length, counted(*shape.length, "number")));
}

}  // namespace carom::detail
