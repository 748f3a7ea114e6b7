// Huge pages, for memory that is large and about to be filled or read at random.
#pragma once

#include <cstddef>

namespace carom::detail {

inline constexpr std::size_t huge_page_bytes = std::size_t{2} << 20;

enum class Paging { on_first_use, at_once };

/// Only advice to the system, for memory that is untouched so far. Less than a huge page is left alone unless
/// it is wanted `at_once`.
void prefer_huge_pages(void* memory, std::size_t bytes, Paging paging = Paging::on_first_use);

}  // namespace carom::detail
