// Reads a matrix that is written on the command line.
#include <fmt/core.h>

#include <algorithm>

#include "carom/error.hpp"
#include "input/delimited.hpp"
#include "input/matrix/matrix.hpp"
#include "input/number.hpp"
#include "support/messages.hpp"

namespace carom::detail {

ListedMatrix read_inline_matrix(const Text& text, const WantedShape& shape) {
  const std::string_view content = text.content;
  const auto fail = [&](std::size_t at, std::string_view message) {
    throw InputError(
        fmt::format("{}: {}. Write rows as 1,0.5;0.5,1\n{}", text.name, message, caret_under(content, at)));
  };
  ListedMatrix matrix;
  std::size_t column = 0;
  const auto end_row = [&](std::size_t at) {
    if (column == 0) return;
    if (matrix.rows > 0 && column != matrix.columns)
      fail(at, fmt::format("row {} has {}, but row 1 has {}", matrix.rows + 1, counted(column, "number"),
                           matrix.columns));
    matrix.columns = column;
    ++matrix.rows;
    column = 0;
  };
  bool expects_number = true;
  for (std::size_t at = 0; at < content.size();) {
    const std::size_t end = std::min(content.find_first_of(",;[]() \t\r\n", at), content.size());
    if (const std::string_view cell = trim(content.substr(at, end - at)); !cell.empty()) {
      const auto value = parse_number(cell);
      if (!value) fail(at, fmt::format("{} is not a finite number", in_quotes(cell)));
      if (*value != 0) matrix.entries.push_back({matrix.rows, column, *value});
      ++column;
      expects_number = false;
    }
    if (end == content.size()) break;
    if (content[end] == ',' && expects_number) fail(end, "a number is missing here");
    expects_number = expects_number || content[end] == ',' || content[end] == ';';
    if (std::string_view(";])\n").find(content[end]) != std::string_view::npos) end_row(end);
    at = end + 1;
  }
  end_row(content.size());
  check_shape(matrix, shape, text.name);
  return matrix;
}

}  // namespace carom::detail
