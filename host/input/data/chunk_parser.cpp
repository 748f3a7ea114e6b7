// The inner loop of reading a data file: the records of one chunk.
#include "input/data/chunk_parser.hpp"

#include <fast_float/fast_float.h>
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>

#include "carom/error.hpp"
#include "input/number.hpp"
#include "options/mention.hpp"
#include "support/limits.hpp"
#include "support/messages.hpp"

namespace carom::detail {
namespace {

constexpr double no_value = std::numeric_limits<double>::quiet_NaN();

/// Reads a cell such as -12.345 at twice the speed of the general parser, and to the same bits: up to 15
/// digits and their power of ten are exact, so one division rounds correctly. A line end must follow
/// somewhere.
inline bool read_short_number(CellReader& reader, char decimal, double& value) {
  static constexpr double powers_of_ten[] = {1,   1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                             1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
  static constexpr double signs[] = {1, -1};
  const char* at = reader.rest().data();
  const bool negative = *at == '-';
  at += negative;
  std::uint64_t digits = 0;
  const auto take_digits = [&] {
    const char* const start = at;
    for (unsigned digit = 0; (digit = *at - '0') < 10; ++at) digits = 10 * digits + digit;
    return static_cast<std::size_t>(at - start);
  };
  const std::size_t whole = take_digits();
  std::size_t places = 0;
  if (*at == decimal) {
    ++at;
    places = take_digits();
  }
  if (whole == 0 || whole + places >= std::size(powers_of_ten)) return false;
  value = signs[negative] * static_cast<std::int64_t>(digits) / powers_of_ten[places];
  return reader.end_cell_at(at);
}

/// Reads a cell that is a plain number without first looking for its end.
[[gnu::flatten]] bool read_plain_number(CellReader& reader, char decimal, double& value) {
  const std::string_view rest = reader.rest();
  const auto [stop, error] = fast_float::from_chars_advanced(
      rest.data(), rest.data() + rest.size(), value, fast_float::parse_options(fast_float::general, decimal));
  return error == std::errc() && std::isfinite(value) && reader.end_cell_at(stop);
}

class ChunkParser {
 public:
  ChunkParser(const Text& text, const FileLayout& layout, char decimal, std::span<ColumnPart> parts)
      : text_(text), layout_(layout), decimal_(decimal), slots_(layout.names.size()) {
    for (ColumnPart& part : parts) {
      const bool is_plain = !part.request->as_text && decimal != layout.delimiter;
      slots_[part.request->position] = {&part, is_plain ? part.values : nullptr};
    }
  }

  ChunkSummary parse(const Chunk& chunk) {
    for (Slot& slot : slots_) slot.try_short = slot.numbers && chunk.content.ends_with('\n');
    CellReader reader(chunk.content, layout_.delimiter, chunk.first_line);
    Sightings swallowed, padded;
    std::size_t row = 0;
    for (; reader.next_record(); ++row) {
      for (Slot& slot : slots_) {
        if (!reader.has_cell()) refuse_width(reader.line(), &slot - slots_.data());
        if (slot.try_short && read_short_number(reader, decimal_, slot.numbers[row])) continue;
        if (slot.numbers && read_plain_number(reader, decimal_, slot.numbers[row])) {
          slot.try_short = false;  // one long number foretells more
          continue;
        }
        const std::string_view ahead = reader.rest();
        const std::string_view cell = reader.cell();
        if (reader.spans_lines() && looks_like_rows(cell)) {
          refuse_if_rows(ahead.substr(0, ahead.size() - reader.rest().size()), &slot - slots_.data(),
                         reader.line());
          swallowed.add(cell, reader.line());
        }
        if (slot.part) slot.part->values[row] = value_of(cell, reader.line(), *slot.part);
      }
      if (!reader.has_cell()) continue;
      check_surplus(reader);
      padded.add("", reader.line());
    }
    return {row, std::move(swallowed), std::move(padded)};
  }

 private:
  struct Slot {
    ColumnPart* part = nullptr;
    double* numbers = nullptr;
    bool try_short = false;
  };

  double value_of(std::string_view cell, std::size_t line, ColumnPart& part) const {
    const ScanRequest& request = *part.request;
    if (is_missing(cell) && std::ranges::count(request.never_missing, cell) == 0) {
      part.missing.add(cell, line);
      return no_value;
    }
    if (request.as_text) {
      const std::size_t position = part.dictionary.add(cell, line);
      check_level_count(text_, layout_, request.position, part.dictionary);
      return position;
    }
    if (const auto number = parse_number(cell, decimal_)) return *number;
    part.words.add(cell, line);
    return no_value;
  }

  /// Two stray quotes in one column, such as ditto marks, enclose a whole number of rows.
  bool looks_like_rows(std::string_view cell) const {
    const std::size_t breaks = std::max<std::size_t>(std::ranges::count(cell, '\n'), 1);
    const std::size_t rows =
        std::ranges::count(cell, layout_.delimiter) / std::max<std::size_t>(slots_.size() - 1, 1);
    return rows >= breaks;
  }

  /// It is no guess if every line in the quotes has a row's cells, with numbers where the model needs them.
  void refuse_if_rows(std::string_view quoted, std::size_t position, std::size_t line) const {
    quoted = quoted.substr(0, quoted.rfind('"'));
    const char ends[] = {layout_.delimiter, '\n', '\0'};
    std::size_t column = position, numbers = 0;
    for (std::size_t end = 0; (end = quoted.find_first_of(ends)) != quoted.npos;
         quoted.remove_prefix(end + 1)) {
      const std::string_view cell = trim(quoted.substr(0, end));
      if (slots_[column].numbers && column != position && !is_missing(cell)) {
        if (!is_number(cell)) return;
        ++numbers;
      }
      column = (column + 1) % slots_.size();
      if ((column == 0) != (quoted[end] == '\n')) return;
    }
    if (column == position && numbers > 0)
      throw InputError(
          fmt::format("{}, line {}: a stray quote in column {} is closed on a later line, and would hide the "
                      "rows between. Remove it, or double it inside quotes.",
                      text_.name, line, position + 1));
  }

  /// Spreadsheets pad rows with empty cells.
  void check_surplus(CellReader& reader) const {
    std::size_t cells = slots_.size();
    bool filled = false;
    for (; reader.has_cell(); ++cells) filled |= !reader.cell().empty();
    if (filled) refuse_width(reader.line(), cells);
  }

  [[noreturn]] void refuse_width(std::size_t line, std::size_t cells) const {
    const std::string_view advice =
        cells < slots_.size()
            ? "Complete the row, or delete it if it is a remark or was cut off."
            : "Name every column, and put quotes around a cell that holds the delimiter, such as \"1,5\".";
    throw InputError(
        fmt::format("{}, line {}: the row has {} separated by {}, but the {} on line {} has {}. {} If the "
                    "delimiter is another, pass {}.",
                    text_.name, line, counted(cells, "cell"), delimiter_name(layout_.delimiter),
                    layout_.has_header ? "header" : "first row", layout_.header_line, slots_.size(), advice,
                    option("delimiter")));
  }

  const Text& text_;
  const FileLayout& layout_;
  char decimal_;
  std::vector<Slot> slots_;
};

}  // namespace

std::size_t Dictionary::add(std::string_view cell, std::size_t line, std::size_t times) {
  auto entry = positions_.find(cell);
  if (entry == positions_.end()) {
    entry = positions_.emplace(cell, texts.size()).first;
    texts.emplace_back();
  }
  texts[entry->second].add(cell, line, times);
  return entry->second;
}

ChunkSummary parse_chunk(const Text& text, const FileLayout& layout, char decimal, const Chunk& chunk,
                         std::span<ColumnPart> parts) {
  return ChunkParser(text, layout, decimal, parts).parse(chunk);
}

void check_level_count(const Text& text, const FileLayout& layout, std::size_t position,
                       const Dictionary& levels) {
  if (levels.texts.size() <= limits::factor_levels) return;
  const auto word = std::ranges::find_if(levels.texts, [](const Sightings& s) { return !is_number(s.cell); });
  const Sightings& example = word == levels.texts.end() ? levels.texts[0] : *word;
  throw InputError(
      fmt::format("{}: column {} would be a factor with more levels than the limit of {}, such as {} on line "
                  "{}. Leave it out if it is an ID or a date, or write plain numbers if it is a measurement.",
                  text.name, in_quotes(layout.names[position]), limits::factor_levels,
                  in_quotes(example.cell), example.line));
}

}  // namespace carom::detail
