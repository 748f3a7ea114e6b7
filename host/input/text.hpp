// The one place where a file's bytes become text.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "support/limits.hpp"

namespace carom::detail {

/// UTF-8 with no byte-order mark. Lines end in "\n" or "\r\n".
struct Text {
  std::string name;  ///< For messages: the path, or "standard input".
  std::string_view content;
  std::shared_ptr<const void> storage;  ///< Keeps `content` alive.
  std::string encoding;                 ///< What it was converted from; empty for UTF-8.
  bool mapped = false;                  ///< `content` lies in a mapping of the file.

  /// Gives back the memory behind `part` of a mapped file. It can still be read afterwards.
  void release(std::string_view part) const;
};

/// The most bytes that a kind of file may have.
struct TextLimits {
  std::size_t line = limits::line_bytes;
  std::size_t unpacked = -1;  ///< Of a gzip file.
  std::size_t total = -1;
};

/// JSON and XML are often one long line.
inline constexpr TextLimits model_limits = {limits::model_bytes, limits::model_bytes, limits::model_bytes};
inline constexpr TextLimits polytope_limits = {.unpacked = limits::model_bytes};

/// Reads a file, or standard input for "-". Undoes gzip, UTF-16, Windows-1252 and bare "\r" line ends.
Text read_text(const std::string& path, const TextLimits& most = {});

/// As read_text, for bytes already in memory.
Text decode_text(std::string name, std::string bytes, const TextLimits& most = {});

}  // namespace carom::detail
