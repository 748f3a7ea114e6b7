#include "carom/detail/huge_pages.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <memory>

namespace carom::detail {

void prefer_huge_pages(void* memory, std::size_t bytes, Paging paging) {
  const std::size_t page = paging == Paging::at_once ? sysconf(_SC_PAGESIZE) : huge_page_bytes;
  if (!std::align(page, page, memory, bytes)) return;
  madvise(memory, bytes / page * page, MADV_HUGEPAGE);
#ifdef MADV_POPULATE_WRITE
  if (paging == Paging::at_once) madvise(memory, bytes / page * page, MADV_POPULATE_WRITE);
#endif
}

}  // namespace carom::detail
