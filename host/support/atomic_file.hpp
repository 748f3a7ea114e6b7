// Files that appear whole or not at all.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "support/destination.hpp"

namespace carom::detail {

/// What to do about a file that can be written but not replaced, such as one that is mounted into a
/// container.
enum class IfIrreplaceable {
  fail,
  overwrite,  ///< Copy the finished content into it. A process that is killed just then leaves it partial.
};

/// Collects bytes beside `path` and puts them in its place on commit(); until then `path` is untouched.
/// Symbolic links are followed. Devices, pipes and "-" (standard output) are written directly.
/// Every failure throws RunError.
class AtomicFile {
 public:
  explicit AtomicFile(std::string path, IfIrreplaceable fallback = IfIrreplaceable::fail);
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;
  ~AtomicFile();

  /// Buffered, so small pieces are cheap.
  void write(std::string_view bytes);
  void commit();

 private:
  bool open_temporary(const std::filesystem::path& folder);
  void open_temporary_elsewhere();
  void send(std::string_view bytes);
  bool replace_target();
  void overwrite_target();
  [[noreturn]] void fail() const;

  std::string path_;
  bool may_overwrite_;
  bool is_beside_target_ = false;
  std::filesystem::path target_;     // Empty when writing directly.
  std::filesystem::path temporary_;  // Empty while the temporary file has no name.
  std::string buffer_;
  int descriptor_ = -1;
};

/// Writes all of `bytes` to `path` as an AtomicFile does that may overwrite.
void write_file(const std::string& path, std::string_view bytes);

/// Throws InputError if an AtomicFile could not write `path`. Changes nothing on disk.
void check_writable(const std::string& path, IfIrreplaceable fallback = IfIrreplaceable::fail);

}  // namespace carom::detail
