// Where an output's path leads, and what can be done to the file there.
#pragma once

#include <filesystem>
#include <optional>
#include <string>

namespace carom::detail {

inline constexpr const char* own_descriptors = "/proc/self/fd";

struct Destination {
  /// Follows symbolic links. "-" is standard output.
  explicit Destination(const std::string& path);

  /// Whether it is a descriptor, a device or a pipe, which takes its bytes as they come.
  bool is_direct() const;

  /// Why no other file can be renamed over this existing one; empty if no obstacle is seen.
  std::string why_irreplaceable() const;

  std::filesystem::path file;
  std::optional<int> descriptor;  ///< For /dev/stdout and the like, which must keep their file position.
  std::filesystem::file_status status;
  std::error_code error;
};

/// Whether `path` is this process's standard output, by any name.
bool is_standard_output(const std::string& path);

/// Whether two paths name one regular file, present or yet to be made, directly or through links.
bool same_regular_file(const std::string& first, const std::string& second);

}  // namespace carom::detail
