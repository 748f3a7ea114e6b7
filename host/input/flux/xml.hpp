// Walks through the elements of an XML file, with Expat.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "input/text.hpp"

namespace carom::detail {

/// Names are without their namespace's prefix.
class XmlElement {
 public:
  XmlElement(std::span<const std::string> path, const char* const* attributes, std::size_t line)
      : path_(path), attributes_(attributes), line_(line) {}

  /// From the root down to this element.
  std::span<const std::string> path() const { return path_; }
  std::size_t line() const { return line_; }
  std::optional<std::string_view> attribute(std::string_view name) const;

 private:
  std::span<const std::string> path_;
  const char* const* attributes_;
  std::size_t line_;
};

/// Calls `visit` at each start tag. Throws InputError if the XML is broken or declares an entity.
void for_each_element(const Text& file, const std::function<void(const XmlElement&)>& visit);

}  // namespace carom::detail
