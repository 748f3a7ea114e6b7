#include "engine/table_store.hpp"

#include <sys/mman.h>

#include <cstdlib>
#include <cstring>
#include <new>

#include "carom/detail/huge_pages.hpp"

namespace carom::detail {
namespace {

/// Rows are read at random, so on small pages nearly every one would miss the TLB.
std::shared_ptr<void> map_zeros(std::size_t bytes) {
  const std::size_t length = bytes + 2 * huge_page_bytes;
  void* mapping = mmap(nullptr, length, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapping == MAP_FAILED) throw std::bad_alloc();
  prefer_huge_pages(mapping, length);
  void* start = mapping;
  std::size_t space = length;
  return {std::align(huge_page_bytes, bytes, start, space),
          [mapping, length](void*) { munmap(mapping, length); }};
}

std::shared_ptr<void> allocate_zeros(std::size_t bytes) {
  constexpr std::align_val_t line{64};
  return {std::memset(operator new(bytes, line), 0, bytes),
          [](void* memory) { operator delete(memory, line); }};
}

}  // namespace

void* TableStore::allocate_bytes(std::size_t bytes) {
  std::shared_ptr<void> memory = bytes >= huge_page_bytes / 4 ? map_zeros(bytes) : allocate_zeros(bytes);
  void* table = memory.get();
  tables_[table] = {std::move(memory), bytes};
  return table;
}

}  // namespace carom::detail
