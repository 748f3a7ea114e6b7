// Parses the cells of chosen columns, in parallel and straight into their final place.
#include "input/data/scan.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

#include "carom/error.hpp"
#include "input/data/chunk_parser.hpp"
#include "input/data/storage.hpp"
#include "support/limits.hpp"
#include "support/parallel.hpp"

namespace carom::detail {
namespace {

constexpr std::size_t chunk_bytes = std::size_t{1} << 20;

std::size_t count_newlines(std::string_view content) {
  // Runs of a fixed length and a counter of one byte let the compiler use vector instructions.
  constexpr std::size_t run = 192;
  std::size_t count = 0;
  for (; content.size() >= run; content.remove_prefix(run)) {
    std::uint8_t in_run = 0;
    for (std::size_t i = 0; i < run; ++i) in_run += content[i] == '\n';
    count += in_run;
  }
  return count + std::ranges::count(content, '\n');
}

/// Renumbers a part's texts as the whole column has them, and moves its rows up to `first_row`.
void append(ColumnPart& part, std::size_t rows, std::size_t first_row, Dictionary& dictionary,
            ScannedColumn& column) {
  std::vector<double> positions;
  positions.reserve(part.dictionary.texts.size());
  for (const Sightings& text : part.dictionary.texts)
    positions.push_back(dictionary.add(text.cell, text.line, text.count));
  if (!positions.empty())
    for (double& value : std::span(part.values, rows))
      if (!std::isnan(value)) value = positions[static_cast<std::size_t>(value)];
  double* const place = column.values.data() + first_row;
  if (place != part.values) std::copy(part.values, part.values + rows, place);
  column.words.add(part.words);
  column.missing.add(part.missing);
}

}  // namespace

Scanner::Scanner(const Text& text, const FileLayout& layout, int threads)
    : text_(text), layout_(layout), threads_(threads) {
  std::size_t line = layout.body_line, rows = 0;
  for (std::string_view rest = layout.body; !rest.empty();) {
    const std::string_view content = rest.substr(0, whole_records(rest, layout.delimiter, chunk_bytes));
    const std::size_t lines = count_newlines(content) + !content.ends_with('\n');
    // Each cell takes a byte, and one row more may be begun before it is found to be short.
    chunks_.push_back({content, line, std::min(lines, content.size() / layout.names.size() + 1)});
    line += lines;
    rows += chunks_.back().most_rows;
    if (rows > limits::rows)
      throw InputError(fmt::format("{} has more rows than the limit of {}.", text.name, limits::rows));
    text.release(content);
    rest.remove_prefix(content.size());
  }
}

void Scanner::visit_cells(
    const std::function<bool(std::string_view, bool)>& is_needed,
    const std::function<void(std::size_t, std::string_view, std::size_t)>& visit) const {
  for (const Chunk& chunk : chunks_) {
    if (is_needed(chunk.content, &chunk == chunks_.data())) {
      CellReader reader(chunk.content, layout_.delimiter, chunk.first_line);
      while (reader.next_record())
        for (std::size_t i = 0; reader.has_cell(); ++i) visit(i, reader.cell(), reader.line());
    }
    text_.release(chunk.content);
  }
}

Scan Scanner::scan(std::span<const ScanRequest> requests, char decimal) const {
  // A trial on the start of a long file finds too many levels before any large allocation.
  if (chunks_.size() > 32) scan(std::span(chunks_).first(1), requests, decimal);
  return scan(chunks_, requests, decimal);
}

Scan Scanner::scan(std::span<const Chunk> chunks, std::span<const ScanRequest> requests, char decimal) const {
  std::vector<std::size_t> starts = {0};
  for (const Chunk& chunk : chunks) starts.push_back(starts.back() + chunk.most_rows);
  std::vector<std::vector<double>> storage = zero_columns(starts.back(), requests.size(), threads_);
  std::vector<ScannedColumn> columns(requests.size());
  for (std::size_t j = 0; j < columns.size(); ++j) columns[j].values = std::move(storage[j]);

  std::vector<std::vector<ColumnPart>> parts(chunks.size());
  std::vector<ChunkSummary> summaries(chunks.size());
  parallel_for(chunks.size(), threads_, [&](std::size_t i) {
    for (std::size_t j = 0; j < columns.size(); ++j)
      parts[i].push_back({.request = &requests[j], .values = columns[j].values.data() + starts[i]});
    summaries[i] = parse_chunk(text_, layout_, decimal, chunks[i], parts[i]);
    text_.release(chunks[i].content);
  });

  parallel_for(columns.size(), chunks.size() > 1 ? threads_ : 1, [&](std::size_t j) {
    Dictionary dictionary;
    std::size_t row = 0;
    for (std::size_t i = 0; i < chunks.size(); row += summaries[i++].rows) {
      append(parts[i][j], summaries[i].rows, row, dictionary, columns[j]);
      check_level_count(text_, layout_, requests[j].position, dictionary);
    }
    columns[j].values.resize(row);
    columns[j].texts = std::move(dictionary.texts);
  });
  Scan found{.columns = std::move(columns)};
  for (const ChunkSummary& summary : summaries) {
    found.swallowed.add(summary.swallowed);
    found.padded.add(summary.padded);
  }
  return found;
}

Sightings Scanner::last_label() const {
  Sightings last;
  if (chunks_.empty()) return last;
  CellReader reader(chunks_.back().content, layout_.delimiter, chunks_.back().first_line);
  while (reader.next_record()) last = {1, reader.line(), std::string(reader.cell())};
  return last;
}

std::size_t Scanner::line_of(std::size_t row) const {
  CellReader reader(layout_.body, layout_.delimiter, layout_.body_line);
  for (std::size_t i = 0; i <= row; ++i) reader.next_record();
  return reader.line();
}

}  // namespace carom::detail
