// Splits delimited text into records and cells, and finds out which delimiter it has.
#include "input/delimited.hpp"

#include <algorithm>
#include <cctype>
#include <map>

#include "carom/error.hpp"
#include "options/mention.hpp"
#include "support/limits.hpp"

namespace carom::detail {
namespace {

bool is_padding(char c, char delimiter) { return c == ' ' || c == '\r' || (c == '\t' && delimiter != '\t'); }

const char* skip_padding(const char* at, const char* end, char delimiter) {
  while (at != end && is_padding(*at, delimiter)) ++at;
  return at;
}

bool ends_cell(char c, char delimiter) {
  return c == delimiter || c == '\n' || (delimiter == ' ' && c == '\t');
}

/// The quote that closes the one at `open`, if a cell ends there; else null.
const char* closing_quote(const char* open, const char* end, char delimiter) {
  const char* close = std::find(open + 1, end, '"');
  while (end - close > 1 && close[1] == '"') close = std::find(close + 2, end, '"');
  if (close == end) return nullptr;
  const char* const next = skip_padding(close + 1, end, delimiter);
  return next == end || ends_cell(*next, delimiter) || ends_cell(close[1], delimiter) ? close : nullptr;
}

bool starts_cell(const char* begin, const char* at, char delimiter) {
  while (at != begin && !ends_cell(at[-1], delimiter) && is_padding(at[-1], delimiter)) --at;
  return at == begin || ends_cell(at[-1], delimiter);
}

/// How many of the first records `delimiter` splits into the same number of cells.
std::size_t even_records(std::string_view content, char delimiter) {
  const std::vector<Record> records = first_records(content, delimiter);
  const std::size_t width = usual_width(records);
  if (width < 2) return 0;
  const std::size_t even = std::ranges::count(records, width, [](const Record& r) { return r.cells.size(); });
  // Spaces also stand inside cells and beside other delimiters, so they count for less.
  return delimiter == ' ' ? (even + 1) / 2 : even;
}

void check(const TextFormat& format) {
  if (format.decimal && *format.decimal != '.' && *format.decimal != ',')
    throw InputError(option("decimal") + " must be . or ,");
  const auto delimiter = static_cast<unsigned char>(format.delimiter.value_or(','));
  if (delimiter >= 0x80 || std::isalnum(delimiter) ||
      std::string_view("\"\r\n.+-").find(static_cast<char>(delimiter)) != std::string_view::npos)
    throw InputError(option("delimiter") +
                     " must be a character that is no part of numbers, quotes or line ends, such as , or ;");
}

}  // namespace

std::string_view trim(std::string_view text) {
  const auto is_visible = [](char c) { return c > ' ' && c < '\x7F'; };
  while (!text.empty() && !(is_visible(text.front()) && is_visible(text.back()))) {
    const std::size_t before = text.size();
    for (const std::string_view space :
         {" ", "\t", "\r", "\n", "\u00A0", "\u2009", "\u200B", "\u200E", "\u202F", "\u3000", "\uFEFF"}) {
      while (text.starts_with(space)) text.remove_prefix(space.size());
      while (text.ends_with(space)) text.remove_suffix(space.size());
    }
    if (text.size() == before) break;
  }
  return text;
}

std::string with_plain_spaces(std::string_view text) {
  std::string plain;
  while (!text.empty()) {
    std::size_t length = 0;
    for (const std::string_view space : {"\t", "\n", "\u00A0", "\u2009", "\u202F"})
      if (text.starts_with(space)) length = space.size();
    plain += length > 0 ? ' ' : text.front();
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return plain;
}

bool CellReader::next_record() {
  while (has_cell_) cell();
  while (at_ != end_) {
    const char* const start = at_;
    line_ = next_line_;
    has_cell_ = true;
    if (*at_ >= '0' && *at_ <= '9') return true;
    while (has_cell_) {
      if (cell().empty()) continue;
      at_ = start;
      next_line_ = line_;
      has_cell_ = true;
      return true;
    }
  }
  return false;
}

std::string_view CellReader::cell() {
  const char* const start = skip_padding(at_, end_, delimiter_);
  if (start != end_ && *start == '"') {
    if (const char* const close = closing_quote(start, end_, delimiter_)) {
      end_cell_at(close + 1);
      return trim(unquote({start + 1, close}));
    }
  }
  const char* stop = start;
  while (stop != end_ && !ends_cell(*stop, delimiter_)) ++stop;
  end_cell_at(stop);
  if (stop != start && stop[-1] == '\r') --stop;
  return trim({start, stop});
}

bool CellReader::end_padded_cell_at(const char* stop) {
  const char* const next = skip_padding(stop, end_, delimiter_);
  if (next == end_ || *next == '\n') {
    at_ = next == end_ ? end_ : next + 1;
    ++next_line_;
    has_cell_ = false;
  } else if (*next == delimiter_) {
    at_ = next + 1;
  } else if (ends_cell(*stop, delimiter_)) {
    at_ = next;
  } else {
    return false;
  }
  return true;
}

std::string_view CellReader::unquote(std::string_view inside) {
  if (std::ranges::none_of(inside, [](char c) { return c == '"' || c == '\n'; })) return inside;
  unescaped_.clear();
  for (std::size_t i = 0; i < inside.size(); ++i) {
    if (inside[i] != '\r') unescaped_ += inside[i];
    next_line_ += inside[i] == '\n';
    i += inside[i] == '"';
  }
  return unescaped_;
}

std::size_t whole_records(std::string_view content, char delimiter, std::size_t bytes) {
  const char* const begin = content.data();
  const auto line_end = [&](std::size_t from) {
    return std::min(content.find('\n', from), content.size() - 1) + 1;
  };
  if (content.size() <= bytes) return content.size();
  std::size_t length = line_end(bytes);
  for (std::size_t at = 0; (at = content.substr(0, length).find('"', at)) != content.npos; ++at) {
    if (!starts_cell(begin, begin + at, delimiter)) continue;
    if (const char* const close = closing_quote(begin + at, begin + content.size(), delimiter))
      at = close - begin;
    if (at >= length) length = line_end(at);
  }
  return length;
}

std::vector<Record> first_records(std::string_view content, char delimiter) {
  constexpr std::size_t most_records = 200, fewest_records = 8, enough_bytes = 1 << 18;
  std::vector<Record> records;
  CellReader reader(content, delimiter);
  while (records.size() < most_records && reader.next_record()) {
    Record& record = records.emplace_back(Record{.line = reader.line()});
    while (reader.has_cell() && record.cells.size() <= limits::file_columns)
      record.cells.emplace_back(reader.cell());
    if (reader.has_cell()) break;
    if (records.size() >= fewest_records && content.size() - reader.rest().size() > enough_bytes) break;
  }
  return records;
}

std::size_t usual_width(const std::vector<Record>& records) {
  std::map<std::size_t, std::size_t> counts;
  std::size_t usual = 0;
  for (const Record& record : records) {
    const std::size_t count = ++counts[record.cells.size()];
    if (count >= counts[usual]) usual = record.cells.size();
  }
  return usual;
}

std::vector<char> likely_delimiters(std::string_view content, const TextFormat& format) {
  check(format);
  if (format.delimiter) return {*format.delimiter};
  // Among equals, a comma may be a decimal mark, and so comes after the others.
  constexpr std::string_view preferred = "\t;|, ";
  std::vector<char> delimiters(preferred.begin(), preferred.end());
  std::map<char, std::size_t> scores;
  for (const char delimiter : delimiters) {
    if (content.starts_with(std::string("sep=") + delimiter)) return {delimiter};
    scores[delimiter] = even_records(content, delimiter);
  }
  if (format.decimal == ',') scores[','] = 0;
  std::ranges::sort(delimiters, [&](char a, char b) {
    return scores[a] != scores[b] ? scores[a] > scores[b] : preferred.find(a) < preferred.find(b);
  });
  return delimiters;
}

}  // namespace carom::detail
