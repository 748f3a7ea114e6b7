// Checks, before any work is done, that the outputs can be written and would destroy nothing.
#pragma once

#include <initializer_list>
#include <span>
#include <string>
#include <string_view>

#include "support/atomic_file.hpp"

namespace carom::detail::output {

struct OutputPath {
  std::string keyword;  ///< As "json".
  std::string path;     ///< Empty if the option was not given.
  IfIrreplaceable fallback = IfIrreplaceable::overwrite;
};

/// Throws InputError if an output cannot be written, or is the same file as an input or another output.
void check_output_paths(std::span<const OutputPath> outputs, std::span<const std::string> inputs);

/// In any letter case.
bool has_ending(std::string_view path, std::string_view ending);

/// Throws InputError unless the path has one of `endings`. Standard output, devices and pipes need none.
void check_ending(const OutputPath& output, std::initializer_list<std::string_view> endings);

}  // namespace carom::detail::output
