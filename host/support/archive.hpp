// Values as little-endian bytes, for checkpoints and for messages between ranks. Integers and enums take 64
// bits, a list is its length and then its items, and a struct lists its members in `transfer(archive)`.
#pragma once

#include <bit>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

namespace carom::detail {

static_assert(std::endian::native == std::endian::little, "archives copy numbers as they lie in memory");

template <class T>
concept WholeNumber = std::is_integral_v<T> || std::is_enum_v<T>;

class ArchiveWriter {
 public:
  explicit ArchiveWriter(std::function<void(std::string_view)> sink) : sink_(std::move(sink)) {}

  template <class... Values>
  void operator()(const Values&... values) {
    (put(values), ...);
  }

  /// For a format that lasts. A `transfer` asks for the version where its members have changed.
  void write_version(std::uint64_t version) { put(version_ = version); }
  std::uint64_t version() const { return version_; }

 private:
  void put_bytes(const void* bytes, std::size_t count) {
    if (count > 0) sink_({static_cast<const char*>(bytes), count});
  }
  void put(double value) { put_bytes(&value, sizeof value); }
  void put(WholeNumber auto value) {
    const auto wide = static_cast<std::uint64_t>(value);
    put_bytes(&wide, sizeof wide);
  }
  void put(const std::string& text) {
    put(text.size());
    put_bytes(text.data(), text.size());
  }
  void put(std::span<const double> values) {
    put(values.size());
    put_bytes(values.data(), values.size_bytes());
  }
  void put(const std::vector<double>& values) { put(std::span(values)); }
  template <class T>
  void put(const std::vector<T>& items) {
    put(items.size());
    for (const T& item : items) put(item);
  }
  template <class T>
  void put(const std::optional<T>& item) {
    put(item.has_value());
    if (item) put(*item);
  }
  /// One `transfer` serves both directions, so it cannot be const; writing changes nothing.
  template <class T>
    requires requires(T& value, ArchiveWriter& archive) { value.transfer(archive); }
  void put(const T& value) {
    const_cast<T&>(value).transfer(*this);
  }

  std::function<void(std::string_view)> sink_;
  std::uint64_t version_ = 0;
};

struct ArchiveTooShort : std::runtime_error {
  ArchiveTooShort() : std::runtime_error("the data end too soon") {}
};

/// Throws ArchiveTooShort, before allocating, if a length is more than the remaining bytes could hold.
class ArchiveReader {
 public:
  /// `source` fills each span that it is given with the next of its `size` bytes.
  ArchiveReader(std::function<void(std::span<char>)> source, std::uint64_t size)
      : source_(std::move(source)), remaining_(size) {}

  template <class... Values>
  void operator()(Values&... values) {
    (get(values), ...);
  }

  /// Reads what write_version wrote, and from then on tells it to every `transfer`.
  void read_version() { get(version_); }
  std::uint64_t version() const { return version_; }

  std::uint64_t remaining() const { return remaining_; }

 private:
  void get_bytes(void* bytes, std::size_t count) {
    if (count > remaining_) throw ArchiveTooShort();
    remaining_ -= count;
    if (count > 0) source_({static_cast<char*>(bytes), count});
  }
  std::size_t get_length(std::size_t least_item_bytes) {
    std::uint64_t length = 0;
    get(length);
    if (length > remaining_ / least_item_bytes) throw ArchiveTooShort();
    return length;
  }
  void get(double& value) { get_bytes(&value, sizeof value); }
  template <WholeNumber T>
  void get(T& value) {
    std::uint64_t wide = 0;
    get_bytes(&wide, sizeof wide);
    value = static_cast<T>(wide);
  }
  void get(std::string& text) {
    text.resize(get_length(1));
    get_bytes(text.data(), text.size());
  }
  void get(std::vector<double>& values) {
    values.resize(get_length(sizeof(double)));
    get_bytes(values.data(), values.size() * sizeof(double));
  }
  template <class T>
  void get(std::vector<T>& items) {
    items.clear();
    for (std::size_t left = get_length(sizeof(std::uint64_t)); left > 0; --left) get(items.emplace_back());
  }
  template <class T>
    requires requires(T& value, ArchiveReader& archive) { value.transfer(archive); }
  void get(T& value) {
    value.transfer(*this);
  }

  std::function<void(std::span<char>)> source_;
  std::uint64_t remaining_;
  std::uint64_t version_ = 0;
};

}  // namespace carom::detail
