#include "support/printable.hpp"

#include <bit>
#include <vector>

namespace carom::detail {
namespace {

constexpr char32_t stray_byte = 0xFFFF;

struct Character {
  char32_t code = 0;
  std::string_view bytes;

  bool in(char32_t first, char32_t last) const { return first <= code && code <= last; }
};

Character first_character(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return {lead, text.substr(0, 1)};
  const Character stray{stray_byte, text.substr(0, 1)};
  const auto length = static_cast<std::size_t>(std::countl_one(lead));
  if (length < 2 || length > 4 || length > text.size()) return stray;
  Character found{lead & (0x7FU >> length), text.substr(0, length)};
  for (const char byte : found.bytes.substr(1)) {
    if ((byte & 0xC0) != 0x80) return stray;
    found.code = found.code << 6 | (byte & 0x3F);
  }
  constexpr char32_t least_of_length[] = {0, 0, 0x80, 0x800, 0x10000};
  return found.in(least_of_length[length], 0x10FFFF) && !found.in(0xD800, 0xDFFF) ? found : stray;
}

std::vector<Character> characters(std::string_view text) {
  std::vector<Character> all;
  for (; !text.empty(); text.remove_prefix(all.back().bytes.size())) all.push_back(first_character(text));
  return all;
}

/// Delete, the C1 controls, line separators, the marks that reverse text, and non-characters.
bool is_hazard(Character c) {
  return c.in(0x7F, 0x9F) || c.in(0x2028, 0x202E) || c.in(0x2066, 0x2069) || c.in(0xFFFE, stray_byte);
}

std::size_t columns_of(Character c) {
  const bool combining = c.in(0x300, 0x36F) || c.in(0x200B, 0x200F) || c.in(0xFE00, 0xFE0F);
  const bool wide = c.in(0x1100, 0x115F) || c.in(0x2E80, 0xA4CF) || c.in(0xAC00, 0xD7A3) ||
                    c.in(0xF900, 0xFAFF) || c.in(0xFF00, 0xFF60) || c.in(0x1F300, 0x3FFFD);
  return combining ? 0 : wide ? 2 : 1;
}

// One symbol for one character, so that a caret under the text stays in place.
std::string neutralised(std::string_view text, bool keep_layout) {
  std::string safe;
  for (const Character c : characters(text)) {
    const bool is_layout = c.code == '\n' || c.code == '\t';
    if (c.code < 0x20 && !(keep_layout && is_layout)) {
      safe += {'\xE2', '\x90', static_cast<char>(0x80 + c.code)};  // U+2400 on: pictures of the controls.
    } else {
      safe += is_hazard(c) ? "\uFFFD" : c.bytes;
    }
  }
  return safe;
}

/// The bytes in the longest run of characters from `next` that fits in `width` columns.
template <class Iterator>
std::size_t bytes_within(Iterator next, const Iterator& end, std::size_t width) {
  std::size_t bytes = 0;
  for (; next != end && columns_of(*next) <= width; ++next) {
    width -= columns_of(*next);
    bytes += next->bytes.size();
  }
  return bytes;
}

}  // namespace

std::string printable(std::string_view text) { return neutralised(text, false); }

std::string printable_lines(std::string_view text) { return neutralised(text, true); }

std::size_t display_width(std::string_view text) {
  std::size_t width = 0;
  for (const Character c : characters(text)) width += columns_of(c);
  return width;
}

std::string shortened(std::string_view text, std::size_t width) {
  std::string safe = printable(text);
  if (display_width(safe) <= width) return safe;
  const std::vector<Character> all = characters(safe);
  const std::size_t head = bytes_within(all.begin(), all.end(), width / 2);
  const std::size_t tail = bytes_within(all.rbegin(), all.rend(), (width - 1) / 2);
  return safe.replace(head, safe.size() - head - tail, "…");
}

}  // namespace carom::detail
