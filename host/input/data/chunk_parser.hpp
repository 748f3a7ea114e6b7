// The inner loop of reading a data file: the records of one chunk.
#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "input/data/scan.hpp"

namespace carom::detail {

/// Numbers the distinct cells of a text column.
class Dictionary {
 public:
  /// The position in `texts` of `cell`, which is counted there.
  std::size_t add(std::string_view cell, std::size_t line, std::size_t times = 1);

  std::vector<Sightings> texts;

 private:
  struct Hash : std::hash<std::string_view> {
    using is_transparent = void;
  };
  std::unordered_map<std::string, std::size_t, Hash, std::equal_to<>> positions_;
};

/// What one chunk holds of one column.
struct ColumnPart {
  const ScanRequest* request = nullptr;
  double* values = nullptr;  ///< Room for the chunk's `most_rows`.
  Dictionary dictionary;
  Sightings words;
  Sightings missing;
};

struct ChunkSummary {
  std::size_t rows = 0;
  Sightings swallowed;  ///< As in Scan.
  Sightings padded;
};

/// Fills `parts`.
ChunkSummary parse_chunk(const Text& text, const FileLayout& layout, char decimal, const Chunk& chunk,
                         std::span<ColumnPart> parts);

/// Throws if the column at `position` has more levels than the limit.
void check_level_count(const Text& text, const FileLayout& layout, std::size_t position,
                       const Dictionary& levels);

}  // namespace carom::detail
