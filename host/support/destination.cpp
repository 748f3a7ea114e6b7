#include "support/destination.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <charconv>

#include "support/mounts.hpp"

namespace carom::detail {
namespace {

namespace fs = std::filesystem;

constexpr int most_links = 40;

std::optional<int> descriptor_named_by(const fs::path& file) {
  std::error_code ignored;
  if (!fs::equivalent(file.parent_path(), own_descriptors, ignored)) return std::nullopt;
  const std::string name = file.filename();
  int descriptor = -1;
  std::from_chars(name.data(), name.data() + name.size(), descriptor);
  return descriptor;
}

bool is_mount_point(const fs::path& file) {
  std::error_code ignored;
  return std::ranges::count(read_mounts(), fs::canonical(file, ignored), &Mount::point) > 0;
}

/// In a folder such as /tmp, only the folder's owner and the file's may replace a file.
bool is_guarded_by_sticky_bit(const fs::path& file) {
  struct stat folder = {};
  if (::stat(file.parent_path().c_str(), &folder) != 0) return false;
  if ((folder.st_mode & S_ISVTX) == 0 || folder.st_uid == ::geteuid()) return false;
  // O_NOATIME is granted to just those who count as the file's owner, which root may or may not.
  const int trial = ::open(file.c_str(), O_WRONLY | O_NOATIME | O_CLOEXEC);
  if (trial < 0) return errno == EPERM;
  ::close(trial);
  return false;
}

}  // namespace

Destination::Destination(const std::string& path) {
  if (path == "-") {
    descriptor = STDOUT_FILENO;
    return;
  }
  file = fs::absolute(path, error);
  for (int link = 0; link < most_links && !error; ++link) {
    descriptor = descriptor_named_by(file);
    if (descriptor || !fs::is_symlink(file, error)) break;
    file = file.parent_path() / fs::read_symlink(file, error);
  }
  status = fs::status(file, error);
  if (status.type() == fs::file_type::not_found) error.clear();
}

bool Destination::is_direct() const {
  return descriptor || (fs::exists(status) && !fs::is_regular_file(status));
}

std::string Destination::why_irreplaceable() const {
  if (is_mount_point(file)) return "it is mounted by itself";
  if (::access(file.parent_path().c_str(), W_OK) != 0) return "its directory is read-only";
  if (is_guarded_by_sticky_bit(file)) return "it is another user's, in a sticky directory";
  return "";
}

bool is_standard_output(const std::string& path) { return Destination(path).descriptor == STDOUT_FILENO; }

bool same_regular_file(const std::string& first, const std::string& second) {
  const Destination a(first);
  const Destination b(second);
  std::error_code ignored;
  if (fs::exists(a.status) || fs::exists(b.status)) {
    return fs::is_regular_file(a.status) && fs::equivalent(a.file, b.file, ignored);
  }
  return a.file.filename() == b.file.filename() &&
         fs::equivalent(a.file.parent_path(), b.file.parent_path(), ignored);
}

}  // namespace carom::detail
