// Text encodings: telling which one bytes are in, and converting them to UTF-8.
#include "input/encoding.hpp"

#include <fmt/core.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <cstring>

#include "carom/error.hpp"

namespace carom::detail {
namespace {

using namespace std::string_view_literals;

class Converter {
 public:
  Converter(const std::string& name, const std::string& encoding)
      : handle_(iconv_open("UTF-8", encoding.c_str())) {
    if (reinterpret_cast<std::intptr_t>(handle_) == -1)
      throw InputError(
          fmt::format("{} is in {}, which this system cannot convert. Save it as UTF-8.", name, encoding));
  }
  Converter(const Converter&) = delete;
  Converter& operator=(const Converter&) = delete;
  ~Converter() { iconv_close(handle_); }

  /// Stops, and returns false, at the first bytes that the encoding does not allow.
  bool append(std::string_view bytes, std::string& text) {
    char* in = const_cast<char*>(bytes.data());
    for (std::size_t left = bytes.size(); left > 0;) {
      std::array<char, 1 << 14> buffer;
      char* out = buffer.data();
      std::size_t room = buffer.size();
      const bool invalid = iconv(handle_, &in, &left, &out, &room) == SIZE_MAX && errno != E2BIG;
      text.append(buffer.data(), out);
      if (invalid) return false;
    }
    return true;
  }

 private:
  iconv_t handle_;
};

[[noreturn]] void refuse(const std::string& name, std::string_view converted, std::string_view cause) {
  throw InputError(fmt::format("{}, line {}: the text is {}. Save the file again as UTF-8.", name,
                               std::ranges::count(converted, '\n') + 1, cause));
}

/// The length of the well-formed character that `bytes` starts with, or 0 (Unicode, table 3-7).
std::size_t character_length(std::string_view bytes) {
  const auto lead = static_cast<unsigned char>(bytes[0]);
  if (lead < 0x80) return 1;
  const std::size_t length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  if (lead < 0xC2 || lead > 0xF4 || bytes.size() < length) return 0;
  const auto second = static_cast<unsigned char>(bytes[1]);
  if (second < (lead == 0xE0 ? 0xA0 : lead == 0xF0 ? 0x90 : 0x80)) return 0;
  if (second > (lead == 0xED ? 0x9F : lead == 0xF4 ? 0x8F : 0xBF)) return 0;
  for (std::size_t i = 2; i < length; ++i)
    if ((bytes[i] & 0xC0) != 0x80) return 0;
  return length;
}

std::size_t ascii_prefix(std::string_view bytes) {
  std::array<std::uint64_t, 4> words;
  std::size_t length = 0;
  for (; length + sizeof words <= bytes.size(); length += sizeof words) {
    std::memcpy(words.data(), bytes.data() + length, sizeof words);
    if ((words[0] | words[1] | words[2] | words[3]) & 0x8080808080808080) break;
  }
  while (length < bytes.size() && (bytes[length] & 0x80) == 0) ++length;
  return length;
}

/// Whether some word goes beyond ASCII and is valid UTF-8. Other words of its line may not be.
bool has_utf8_word(std::string_view bytes) {
  while (true) {
    bytes.remove_prefix(ascii_prefix(bytes));
    if (bytes.empty()) return false;
    const std::string_view word = bytes.substr(0, bytes.find_first_of(",;\t| \n"));
    if (is_utf8(word)) return true;
    bytes.remove_prefix(word.size());
  }
}

}  // namespace

bool is_utf8(std::string_view bytes) {
  while (true) {
    bytes.remove_prefix(ascii_prefix(bytes));
    if (bytes.empty()) return true;
    const std::size_t length = character_length(bytes);
    if (length == 0) return false;
    bytes.remove_prefix(length);
  }
}

std::string wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  // Digits and delimiters are ASCII in any language, and their high byte is zero.
  const std::size_t units = std::min<std::size_t>(bytes.size() / 2, 2048);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < 2 * units; ++i) zeros[i % 2] += bytes[i] == '\0';
  if (zeros[1] > units / 4 + 4 * zeros[0]) return "UTF-16LE";
  if (zeros[0] > units / 4 + 4 * zeros[1]) return "UTF-16BE";
  return {};
}

std::string wide_to_utf8(const std::string& name, std::string_view bytes, const std::string& encoding) {
  std::string text;
  text.reserve(bytes.size() / 2);
  if (!Converter(name, encoding).append(bytes, text)) refuse(name, text, "damaged or cut-off " + encoding);
  return text;
}

std::string windows_1252_to_utf8(const std::string& name, std::string_view bytes) {
  Converter converter(name, "WINDOWS-1252");
  std::string text;
  text.reserve(bytes.size() + bytes.size() / 16);
  const bool mixed = has_utf8_word(bytes);
  while (!bytes.empty()) {
    const std::size_t kept = std::max(ascii_prefix(bytes), mixed ? character_length(bytes) : 0);
    text += bytes.substr(0, kept);
    if (kept == 0 && !converter.append(bytes.substr(0, 1), text))
      refuse(name, text, "in none of UTF-8, UTF-16 and Windows-1252");
    bytes.remove_prefix(std::max<std::size_t>(kept, 1));
  }
  return text;
}

}  // namespace carom::detail
