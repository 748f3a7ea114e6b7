// The module itself: its errors, its spelling of options, and the command line.
#include <fmt/core.h>

#include <algorithm>

#include "cli/program.hpp"
#include "python/bindings.hpp"
#include "python/text.hpp"

namespace carom::detail::python {
namespace {

std::string as_keyword(std::string_view keyword, std::string_view value) {
  if (value.empty()) return fmt::format("`{}={}`", keyword, keyword == "drop_missing" ? "True" : "");
  const bool is_bare = value.starts_with('"') || value.find_first_not_of("0123456789.e+-") == value.npos;
  return fmt::format("`{0}={1}{2}{1}`", keyword, is_bare ? "" : "\"", value);
}

void raise_in_python(const char* kind, std::string_view message) {
  PyErr_SetObject(nb::module_::import_("carom._errors").attr(kind).ptr(), python_text(message).ptr());
}

void translate(const std::exception_ptr& thrown, void* /*payload*/) {
  try {
    std::rethrow_exception(thrown);
  } catch (const InputError& error) {
    raise_in_python("InputError", error.what());
  } catch (const RunError& error) {
    raise_in_python("RunError", error.what());
  }
}

}  // namespace
}  // namespace carom::detail::python

NB_MODULE(_core, module) {  // NOLINT(performance-unnecessary-value-param)
  using namespace carom::detail::python;
  carom::spell_options_with(as_keyword);
  nb::set_leak_warnings(false);
  nb::register_exception_translator(translate);
  module.attr("version") = CAROM_VERSION;
  bind_problems(module);
  bind_runs(module);
  module.def("run_command_line", [](const std::vector<Path>& words) {
    return static_cast<int>(carom::detail::cli::run_process(path_texts(words)));
  });
}
