// The library's text as Python's. A path in it may be any bytes.
#pragma once

#include <nanobind/nanobind.h>

#include <span>
#include <string>
#include <string_view>

namespace carom::detail::python {

inline nanobind::str python_text(std::string_view text) {
  // NOLINTNEXTLINE(bugprone-suspicious-stringview-data-usage): the size follows.
  PyObject* decoded = PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "backslashreplace");
  if (!decoded) throw nanobind::python_error();
  return nanobind::steal<nanobind::str>(decoded);
}

inline nanobind::list python_texts(std::span<const std::string> texts) {
  nanobind::list list;
  for (const std::string& text : texts) list.append(python_text(text));
  return list;
}

}  // namespace carom::detail::python
