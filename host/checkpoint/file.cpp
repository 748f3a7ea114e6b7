#include "checkpoint/file.hpp"

#include <fmt/format.h>

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>

#include "carom/error.hpp"
#include "checkpoint/archive.hpp"
#include "checkpoint/checksum.hpp"
#include "support/atomic_file.hpp"

namespace carom::detail {
namespace {

constexpr std::string_view magic = "carom checkpoint";

/// Raise it whenever the contents or their meaning change, and keep reading the older versions.
constexpr std::uint64_t format_version = 2;

SavedRun parse_checkpoint(const std::string& path, std::istream& file, std::uint64_t size) {
  std::string start(magic.size(), 0);
  start.resize(file.read(start.data(), std::ssize(start)).gcount());
  if (!magic.starts_with(start)) refuse_checkpoint(path, "is not a carom checkpoint", "Move it away");

  Checksum checksum;
  checksum.add(start);
  ArchiveReader archive(
      [&](std::span<char> bytes) {
        if (!file.read(bytes.data(), std::ssize(bytes))) throw ArchiveTooShort();
        checksum.add({bytes.data(), bytes.size()});
      },
      size - start.size());
  std::uint64_t version = 0;
  archive(version);
  if (version > format_version)
    refuse_checkpoint(path,
                      fmt::format("has format version {}, and this carom reads up to version {}: it is from "
                                  "a newer release, or damaged",
                                  version, format_version),
                      "Use a newer carom");

  SavedRun saved{.version = version};
  archive(saved.origin, saved.state, saved.records);
  if (version >= 2) archive(saved.state.ess_trail);
  const std::uint64_t computed = checksum.value();
  std::uint64_t stored = 0;
  archive(stored);
  if (stored != computed || archive.remaining() > 0)
    refuse_checkpoint(path, "is damaged: its checksum does not match");
  return saved;
}

}  // namespace

void refuse_checkpoint(const std::string& path, const std::string& reason, const std::string& advice) {
  throw InputError(
      fmt::format("the checkpoint file {} {}. {}, or give --checkpoint another name to start afresh", path,
                  reason, advice));
}

std::optional<SavedRun> read_checkpoint(const std::string& path) {
  std::error_code ignored;
  if (!std::filesystem::exists(path, ignored)) return std::nullopt;
  if (!std::filesystem::is_regular_file(path, ignored))
    throw InputError(fmt::format("--checkpoint must be a file that can be read back, and {} is not", path));
  std::ifstream file(path, std::ios::binary | std::ios::ate);
  if (!file)
    refuse_checkpoint(path, fmt::format("cannot be read: {}", std::strerror(errno)), "Check its permissions");
  const std::streamoff size = file.tellg();
  try {
    return parse_checkpoint(path, file.seekg(0), size);
  } catch (const ArchiveTooShort&) {
    refuse_checkpoint(path, size == 0 ? "is empty" : "is damaged or cut short");
  }
}

void write_checkpoint(const std::string& path, const Origin& origin, const RunState& state,
                      std::span<const double> records) {
  AtomicFile file(path);
  Checksum checksum;
  const auto write = [&](std::string_view bytes) {
    file.write(bytes);
    checksum.add(bytes);
  };
  write(magic);
  ArchiveWriter archive(write);
  archive(format_version, origin, state, records, state.ess_trail);
  archive(checksum.value());
  file.commit();
}

}  // namespace carom::detail
