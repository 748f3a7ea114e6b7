// Text encodings: telling which one bytes are in, and converting them to UTF-8.
#pragma once

#include <string>
#include <string_view>

namespace carom::detail {

bool is_utf8(std::string_view bytes);

/// "UTF-16LE" or the like, from a byte-order mark or from where the zero bytes fall; else empty.
std::string wide_encoding(std::string_view bytes);

/// `name` is the file's, for messages.
std::string wide_to_utf8(const std::string& name, std::string_view bytes, const std::string& encoding);

/// Files joined from two sources mix the two encodings: if one word is clearly UTF-8, all that is valid UTF-8
/// stays as it is.
std::string windows_1252_to_utf8(const std::string& name, std::string_view bytes);

}  // namespace carom::detail
