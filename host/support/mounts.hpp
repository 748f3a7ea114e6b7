// The file systems that this process sees.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace carom::detail {

struct Mount {
  std::filesystem::path root;   ///< The part of the file system that is mounted.
  std::filesystem::path point;  ///< Where it appears.
  std::string type;
  std::string options;  ///< The file system's own, with commas between them.
};

/// Empty if the file cannot be read.
std::vector<Mount> read_mounts(const std::filesystem::path& mountinfo = "/proc/self/mountinfo");

}  // namespace carom::detail
