// The one place where a file's bytes become text.
#include "input/text.hpp"

#include <fmt/core.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>
#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>
#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <utility>

#include "carom/error.hpp"
#include "input/encoding.hpp"
#include "support/messages.hpp"

namespace carom::detail {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t block_bytes = std::size_t{1} << 20;
constexpr std::size_t read_bytes = std::size_t{1} << 16;

void own(Text& text, std::string bytes) {
  const auto storage = std::make_shared<const std::string>(std::move(bytes));
  text.content = *storage;
  text.storage = storage;
  text.mapped = false;
}

[[noreturn]] void refuse_long_line(const std::string& name, const TextLimits& most) {
  throw InputError(fmt::format("{} has a line longer than the limit of {} MiB. Is it the right file?", name,
                               most.line >> 20));
}

[[noreturn]] void refuse_size(const std::string& name, const TextLimits& most) {
  if (most.total > most.unpacked)
    throw InputError(
        fmt::format("{} unpacks to more than the limit of {} MiB. If it is the right file, unpack it first.",
                    name, most.unpacked >> 20));
  throw InputError(
      fmt::format("{} is larger than the limit of {} MiB. Is it the right file?", name, most.total >> 20));
}

/// Joins what `fill(buffer)` yields until it yields nothing, and gives up early on a line with no end, or
/// past `room`.
template <class Fill>
std::string collect(const std::string& name, const TextLimits& most, std::size_t room, Fill fill) {
  std::string bytes;
  std::string buffer(read_bytes, '\0');
  std::size_t line_start = 0;
  while (const std::size_t count = fill(buffer)) {
    const std::string_view block(buffer.data(), count);
    if (bytes.size() + count > room) refuse_size(name, most);
    bytes += block;
    if (block.find('\n') != block.npos || block.find('\r') != block.npos) line_start = bytes.size();
    if (bytes.size() - line_start > most.line) refuse_long_line(name, most);
  }
  return bytes;
}

std::string gunzip(const std::string& name, std::string_view packed, const TextLimits& most) {
  z_stream stream{};
  if (inflateInit2(&stream, MAX_WBITS + 16) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> closer(&stream, inflateEnd);
  bool finished = false;
  return collect(name, most, most.unpacked, [&](std::string& buffer) {
    stream.next_out = reinterpret_cast<Bytef*>(buffer.data());
    stream.avail_out = buffer.size();
    while (!finished && stream.avail_out > 0) {
      const std::size_t offered = std::min(packed.size(), block_bytes);
      stream.next_in = reinterpret_cast<const Bytef*>(packed.data());
      stream.avail_in = offered;
      const int status = inflate(&stream, Z_NO_FLUSH);
      packed.remove_prefix(offered - stream.avail_in);
      if (status != Z_OK && status != Z_STREAM_END)
        throw InputError(fmt::format("{} is a damaged or cut-off gzip file. Copy it again.", name));
      if (status == Z_STREAM_END) {
        // Another member may follow, or padding.
        finished = packed.find_first_not_of('\0') == packed.npos;
        inflateReset(&stream);
      }
    }
    return buffer.size() - stream.avail_out;
  });
}

void refuse_other_formats(const Text& text) {
  static constexpr std::pair<std::string_view, std::string_view> signatures[] = {
      {"PK\x03\x04", "a zip archive or a spreadsheet (.xlsx, .ods)"},
      {"\xD0\xCF\x11\xE0", "an Excel workbook (.xls)"},
      {"PAR1\x15", "a Parquet file"},
      {"ARROW1\0"sv, "an Arrow file"},
      {"\x93NUMPY", "a NumPy array"},
      {"\x89HDF", "an HDF5 file"},
      {"RDX3\n", "an R data file"},
      {"X\n\0\0\0"sv, "an R data file"},
      {"<stata_dta>", "a Stata file"},
      {"$FL2@", "an SPSS file"},
      {"%PDF-", "a PDF document"},
      {"{\\rtf", "a rich-text document"},
      {"BZh91AY", "compressed with bzip2"},
      {"\xFD\x37zXZ", "compressed with xz"},
      {"\x28\xB5\x2F\xFD", "compressed with zstd"}};
  for (const auto& [signature, kind] : signatures)
    if (text.content.starts_with(signature))
      throw InputError(
          fmt::format("{} is {}. Save or unpack it as plain text, such as CSV.", text.name, kind));
}

bool has_bare_return(std::string_view block) {
  for (std::size_t at = block.find('\r'); at != block.npos; at = block.find('\r', at + 1))
    if (at + 1 == block.size() || block[at + 1] != '\n') return true;
  return false;
}

struct Survey {
  bool utf8 = true;
  bool bare_returns = false;
};

/// One pass in blocks that end with a line, so that a large file is never in memory all at once.
Survey survey(const Text& text, const TextLimits& most) {
  Survey found;
  for (std::string_view rest = text.content; !rest.empty();) {
    const std::string_view reach = rest.substr(0, block_bytes + most.line + 1);
    std::string_view block = reach.substr(0, std::min(reach.find('\n', block_bytes), reach.size()) + 1);
    if (block.size() < rest.size() && !block.ends_with('\n')) {
      if (block.find('\r', block_bytes) == block.npos) refuse_long_line(text.name, most);
      block = block.substr(0, block.rfind('\r') + 1);
    }
    if (block.find('\0') != block.npos)
      throw InputError(
          fmt::format("{} is a binary file, not text. Save it as plain text, such as CSV.", text.name));
    found.utf8 = found.utf8 && is_utf8(block);
    found.bare_returns = found.bare_returns || has_bare_return(block);
    text.release(block);
    rest.remove_prefix(block.size());
  }
  return found;
}

std::string with_newlines(std::string_view content) {
  std::string text;
  text.reserve(content.size());
  for (std::size_t i = 0; i < content.size(); ++i) {
    const std::string_view rest = content.substr(i);
    // "\r\r\n" is "\r\n" written in text mode on Windows: one line end.
    if (!rest.starts_with("\r\n") && !rest.starts_with("\r\r\n")) text += rest[0] == '\r' ? '\n' : rest[0];
  }
  return text;
}

void check_line_lengths(const Text& text, const TextLimits& most) {
  for (std::string_view rest = text.content; rest.size() > most.line;) {
    const std::size_t end = rest.rfind('\n', most.line);
    if (end == rest.npos) refuse_long_line(text.name, most);
    rest.remove_prefix(end + 1);
  }
}

Text decode(Text text, const TextLimits& most) {
  if (text.content.size() > most.total) refuse_size(text.name, most);
  if (text.content.starts_with("\x1F\x8B")) own(text, gunzip(text.name, text.content, most));
  refuse_other_formats(text);
  text.encoding = wide_encoding(text.content);
  if (!text.encoding.empty()) own(text, wide_to_utf8(text.name, text.content, text.encoding));
  while (text.content.starts_with("\xEF\xBB\xBF")) text.content.remove_prefix(3);
  if (text.content.ends_with('\x1A')) text.content.remove_suffix(1);  // the end-of-file mark of DOS
  const Survey found = survey(text, most);
  if (found.bare_returns) own(text, with_newlines(text.content));
  check_line_lengths(text, most);
  if (!found.utf8) {
    text.encoding = "Windows-1252";
    own(text, windows_1252_to_utf8(text.name, text.content));
  }
  if (text.content.find_first_not_of(" \t\r\n") == text.content.npos)
    throw InputError(fmt::format("{} is empty.", text.name));
  return text;
}

[[noreturn]] void refuse_unreadable(const std::string& name) {
  throw InputError(fmt::format("Cannot read {}: {}.", name, std::strerror(errno)));
}

/// Waits while a non-blocking stream is empty.
std::size_t read_some(const std::string& name, std::FILE* file, std::string& buffer) {
  for (;;) {
    const std::size_t count = std::fread(buffer.data(), 1, buffer.size(), file);
    if (!std::ferror(file)) return count;
    if (errno != EAGAIN && errno != EINTR) refuse_unreadable(name);
    std::clearerr(file);
    if (count > 0) return count;
    pollfd stream{fileno(file), POLLIN, 0};
    poll(&stream, 1, -1);
  }
}

Text read_stream(const std::string& name, std::FILE* file, const TextLimits& most) {
  const auto fill = [&](std::string& buffer) { return read_some(name, file, buffer); };
  return decode_text(name, collect(name, most, most.total, fill), most);
}

}  // namespace

void Text::release(std::string_view part) const {
  if (!mapped) return;
  const std::size_t into_page = reinterpret_cast<std::uintptr_t>(part.data()) % sysconf(_SC_PAGESIZE);
  madvise(const_cast<char*>(part.data()) - into_page, part.size() + into_page, MADV_DONTNEED);
}

Text read_text(const std::string& path, const TextLimits& most) {
  if (path == "-") return read_stream("standard input", stdin, most);
  const std::string name = printable(path);
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rb"), std::fclose);
  struct stat status{};
  if (!file || fstat(fileno(file.get()), &status) != 0) refuse_unreadable(name);
  if (S_ISDIR(status.st_mode)) throw InputError(fmt::format("{} is a directory. Name a file in it.", name));
  const auto size = static_cast<std::size_t>(status.st_size);
  void* const start =
      size > block_bytes ? mmap(nullptr, size, PROT_READ, MAP_PRIVATE, fileno(file.get()), 0) : MAP_FAILED;
  if (start == MAP_FAILED) return read_stream(name, file.get(), most);
  return decode({.name = name,
                 .content = {static_cast<const char*>(start), size},
                 .storage = std::shared_ptr<void>(start, [size](void* pages) { munmap(pages, size); }),
                 .mapped = true},
                most);
}

Text decode_text(std::string name, std::string bytes, const TextLimits& most) {
  Text text{.name = std::move(name)};
  own(text, std::move(bytes));
  return decode(std::move(text), most);
}

}  // namespace carom::detail
