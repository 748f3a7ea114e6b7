// Atomic replacement of a file: a temporary file in the same directory, fsync, then rename.
#include "support/atomic_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <random>

#include "carom/error.hpp"
#include "support/descriptors.hpp"

namespace carom::detail {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t buffer_bytes = std::size_t{1} << 18;

fs::path unused_name_in(const fs::path& folder) {
  std::random_device random;
  return folder / fmt::format(".carom-{:08x}{:08x}.tmp", random(), random());
}

std::string cannot_write(const std::string& path, std::string_view reason) {
  return fmt::format("cannot write {}: {}", path == "-" ? "to standard output" : path, reason);
}

/// Space is claimed first, where the file system allows, so that a full disk leaves the old content.
bool copy_content(int from, int to) {
  const off_t size = ::lseek(from, 0, SEEK_END);
  if (size > 0 && ::fallocate(to, FALLOC_FL_KEEP_SIZE, 0, size) != 0 && (errno == ENOSPC || errno == EDQUOT))
    return false;
  std::string piece(buffer_bytes, 0);
  for (off_t done = 0; done < size;) {
    const ssize_t count = ::pread(from, piece.data(), piece.size(), done);
    if (count <= 0 || !write_fully(to, {piece.data(), static_cast<std::size_t>(count)})) return false;
    done += count;
  }
  return ::ftruncate(to, size) == 0 && ::fsync(to) == 0;
}

bool opens_for_writing(const fs::path& file) {
  const int trial = ::open(file.c_str(), O_WRONLY | O_CLOEXEC);
  return trial >= 0 && ::close(trial) == 0;
}

}  // namespace

AtomicFile::AtomicFile(std::string path, IfIrreplaceable fallback) : path_(std::move(path)) {
  const Destination end(path_);
  if (end.error) throw RunError(cannot_write(path_, end.error.message()));
  may_overwrite_ = fallback == IfIrreplaceable::overwrite && fs::exists(end.status);
  if (end.descriptor) {
    descriptor_ = ::fcntl(*end.descriptor, F_DUPFD_CLOEXEC, 0);
  } else if (end.is_direct()) {
    descriptor_ = ::open(end.file.c_str(), O_WRONLY | O_CLOEXEC);
  } else {
    target_ = end.file;
    is_beside_target_ = open_temporary(target_.parent_path());
    if (!is_beside_target_ && may_overwrite_) open_temporary_elsewhere();
  }
  if (descriptor_ < 0) fail();
}

AtomicFile::~AtomicFile() {
  if (descriptor_ >= 0) ::close(descriptor_);
  if (!temporary_.empty()) ::unlink(temporary_.c_str());
}

bool AtomicFile::open_temporary(const fs::path& folder) {
  // A file with no name leaves nothing behind when the process is killed. Network file systems lack them.
  if (::access(own_descriptors, F_OK) == 0)
    descriptor_ = ::open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
  if (descriptor_ < 0) {
    const fs::path name = unused_name_in(folder);
    descriptor_ = ::open(name.c_str(), O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, 0666);
    if (descriptor_ < 0) return false;
    temporary_ = name;
  }
  // Some file systems have no permissions to keep, so fchmod may fail.
  struct stat old = {};
  if (::stat(target_.c_str(), &old) == 0) ::fchmod(descriptor_, old.st_mode & 0777);
  return true;
}

/// A container may have no writable directory at all.
void AtomicFile::open_temporary_elsewhere() {
  std::error_code error;
  const fs::path folder = fs::temp_directory_path(error);
  if (!error) descriptor_ = ::open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
  if (descriptor_ < 0) descriptor_ = ::memfd_create("carom", MFD_CLOEXEC);
}

void AtomicFile::write(std::string_view bytes) {
  if (buffer_.size() + bytes.size() <= buffer_bytes) {
    buffer_ += bytes;
    return;
  }
  send(buffer_);
  buffer_.clear();
  send(bytes);
}

void AtomicFile::send(std::string_view bytes) {
  if (!write_fully(descriptor_, bytes)) fail();
}

void AtomicFile::commit() {
  send(buffer_);
  buffer_.clear();
  if (target_.empty() || (is_beside_target_ && replace_target())) return;
  if (!may_overwrite_) fail();
  overwrite_target();
}

bool AtomicFile::replace_target() {
  if (::fsync(descriptor_) != 0) fail();
  if (temporary_.empty()) {
    const fs::path name = unused_name_in(target_.parent_path());
    const std::string nameless = fmt::format("{}/{}", own_descriptors, descriptor_);
    if (::linkat(AT_FDCWD, nameless.c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) != 0) return false;
    temporary_ = name;
  }
  if (::rename(temporary_.c_str(), target_.c_str()) != 0) return false;
  temporary_.clear();
  return true;
}

void AtomicFile::overwrite_target() {
  const int target = ::open(target_.c_str(), O_WRONLY | O_CLOEXEC);
  if (target < 0) fail();
  const bool copied = copy_content(descriptor_, target);
  const int reason = errno;
  ::close(target);
  if (!copied) throw RunError(cannot_write(path_, std::strerror(reason)));
}

void AtomicFile::fail() const { throw RunError(cannot_write(path_, std::strerror(errno))); }

void write_file(const std::string& path, std::string_view bytes) {
  AtomicFile file(path, IfIrreplaceable::overwrite);
  file.write(bytes);
  file.commit();
}

void check_writable(const std::string& path, IfIrreplaceable fallback) {
  if (path.empty()) throw InputError("an output's path is empty; give a file name");
  const Destination end(path);
  const auto refusal = [&](std::string_view reason) { return InputError(cannot_write(path, reason)); };
  if (end.descriptor) {
    const int flags = ::fcntl(*end.descriptor, F_GETFL);
    if (flags < 0 || (flags & O_ACCMODE) == O_RDONLY)
      throw refusal("it is not open for writing; give a file name");
    return;
  }
  if (end.error) throw refusal(end.error.message());
  if (fs::is_directory(end.status)) throw refusal("it is a directory; give the name of a file in it");
  if (fs::is_socket(end.status)) throw refusal("it is a socket; choose a file or a pipe");
  if (std::error_code ignored; !fs::is_directory(end.file.parent_path(), ignored)) {
    throw refusal(
        fmt::format("the directory {} does not exist; make it first", end.file.parent_path().string()));
  }
  // Opening a pipe would wait for its reader, and closing it would end it.
  if (fs::exists(end.status) &&
      !(end.is_direct() ? ::access(end.file.c_str(), W_OK) == 0 : opens_for_writing(end.file)))
    throw refusal(fmt::format("{}; choose another file", std::strerror(errno)));
  if (end.is_direct()) return;
  if (fallback == IfIrreplaceable::fail && fs::exists(end.status)) {
    if (const std::string obstacle = end.why_irreplaceable(); !obstacle.empty())
      throw refusal(fmt::format(
          "{}, so it cannot be replaced whole; use a copy in a directory that you can write to", obstacle));
  }
  try {
    const AtomicFile trial(path, fallback);
  } catch (const RunError& error) {
    throw InputError(fmt::format("{}; choose another directory", error.what()));
  }
}

}  // namespace carom::detail
