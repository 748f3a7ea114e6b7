// The only file that knows Expat.
#include "input/flux/xml.hpp"

#include <expat.h>
#include <fmt/core.h>

#include <exception>
#include <memory>
#include <vector>

#include "carom/error.hpp"
#include "support/limits.hpp"

namespace carom::detail {
namespace {

/// Expat reads a token anew for each block that it spans, so blocks are long.
constexpr std::size_t xml_block_bytes = std::size_t{16} << 20;

std::string_view without_prefix(std::string_view name) { return name.substr(name.rfind(':') + 1); }

class XmlWalk {
 public:
  XmlWalk(const Text& file, const std::function<void(const XmlElement&)>& visit)
      : file_(file), visit_(visit) {
    if (!parser_) throw std::bad_alloc();
    XML_SetUserData(parser_.get(), this);
    XML_SetElementHandler(
        parser_.get(),
        [](void* walk, const char* name, const char** attributes) {
          guarded(walk, [&](XmlWalk& self) { self.enter(name, attributes); });
        },
        [](void* walk, const char* /*name*/) {
          guarded(walk, [](XmlWalk& self) { self.path_.pop_back(); });
        });
    XML_SetEntityDeclHandler(parser_.get(), [](void* walk, auto... /*declaration*/) {
      guarded(walk, [](XmlWalk& self) {
        self.fail("the file declares an entity, and carom expands none. Save the model without a DOCTYPE");
      });
    });
  }

  void run() {
    // XML allows nothing before its declaration, but people leave blank lines there.
    const std::size_t start = file_.content.find_first_not_of(" \t\r\n");
    for (const char blank : file_.content.substr(0, start)) skipped_lines_ += blank == '\n';
    for (std::string_view rest = file_.content.substr(start); !rest.empty();) {
      const std::string_view block = rest.substr(0, xml_block_bytes);
      rest.remove_prefix(block.size());
      if (XML_Parse(parser_.get(), block.data(), static_cast<int>(block.size()), rest.empty()) ==
          XML_STATUS_OK)
        continue;
      if (thrown_) std::rethrow_exception(thrown_);
      const XML_Error error = XML_GetErrorCode(parser_.get());
      if (error == XML_ERROR_NO_MEMORY) throw std::bad_alloc();
      if (error == XML_ERROR_NO_ELEMENTS || error == XML_ERROR_UNCLOSED_TOKEN)
        fail("the file ends before its XML does. Is it cut off?");
      fail(fmt::format("the XML is broken here: {}. Mend it, or export the model again",
                       XML_ErrorString(error)));
    }
  }

 private:
  /// An exception must not pass through Expat, which is C.
  template <class Step>
  static void guarded(void* walk, Step step) {
    XmlWalk& self = *static_cast<XmlWalk*>(walk);
    try {
      if (!self.thrown_) step(self);
    } catch (...) {
      self.thrown_ = std::current_exception();
      XML_StopParser(self.parser_.get(), XML_FALSE);
    }
  }

  void enter(const char* name, const char** attributes) {
    if (path_.size() == limits::model_nesting)
      fail(fmt::format("elements are nested past the limit of {}", limits::model_nesting));
    path_.emplace_back(without_prefix(name));
    visit_({path_, attributes, line()});
  }

  std::size_t line() const { return skipped_lines_ + XML_GetCurrentLineNumber(parser_.get()); }

  [[noreturn]] void fail(std::string_view message) const {
    throw InputError(fmt::format("{}, line {}: {}", file_.name, line(), message));
  }

  const Text& file_;
  const std::function<void(const XmlElement&)>& visit_;
  // The text is UTF-8 by now, whatever it declares.
  std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser_{XML_ParserCreate("UTF-8"), XML_ParserFree};
  std::vector<std::string> path_;
  std::size_t skipped_lines_ = 0;
  std::exception_ptr thrown_;
};

}  // namespace

std::optional<std::string_view> XmlElement::attribute(std::string_view name) const {
  for (const char* const* pair = attributes_; *pair; pair += 2)
    if (without_prefix(pair[0]) == name) return pair[1];
  return {};
}

void for_each_element(const Text& file, const std::function<void(const XmlElement&)>& visit) {
  XmlWalk(file, visit).run();
}

}  // namespace carom::detail
