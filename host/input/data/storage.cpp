// Memory for long columns of numbers.
#include "input/data/storage.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include "carom/detail/huge_pages.hpp"
#include "carom/error.hpp"
#include "support/parallel.hpp"

namespace carom::detail {

void check_memory(std::size_t rows, std::size_t columns) {
  const double needed = static_cast<double>(rows) * columns * sizeof(double);
  const double present = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE);
  if (needed > present)
    throw InputError(
        fmt::format("{} rows of {} columns need {:.1f} GB, and the limit is this machine's {:.1f} GB of "
                    "memory. Use fewer rows or columns.",
                    rows, columns, needed / 1e9, present / 1e9));
}

std::vector<std::vector<double>> zero_columns(std::size_t rows, std::size_t columns, int threads) {
  check_memory(rows, columns);
  const bool is_long = rows >= std::size_t{1} << 16;
  std::vector<std::vector<double>> storage(columns);
  parallel_for(columns, is_long ? threads : 1, [&](std::size_t j) {
    storage[j].reserve(rows);
    // A fault for each small page costs about half as much as parsing the numbers in it.
    if (is_long) prefer_huge_pages(storage[j].data(), rows * sizeof(double), Paging::at_once);
    storage[j].resize(rows);
  });
  return storage;
}

}  // namespace carom::detail
