// Compares each output with the inputs, the standard streams and the other outputs.
#include "output/paths.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <filesystem>

#include "carom/error.hpp"
#include "options/mention.hpp"
#include "support/atomic_file.hpp"

namespace carom::detail::output {
namespace {

[[noreturn]] void refuse(const OutputPath& output, std::string_view reason) {
  throw InputError(fmt::format("{}: {}", option(output.keyword, output.path), reason));
}

// The shell may have tied a standard stream to a file, which is then an input or an output like any other.
std::string file_behind(const std::string& path, const char* stream) { return path == "-" ? stream : path; }

void check_against_inputs(const OutputPath& output, std::span<const std::string> inputs) {
  for (const std::string& input : inputs) {
    const std::string file = file_behind(input, "/dev/stdin");
    std::error_code ignored;
    if (std::filesystem::exists(file, ignored) &&
        same_regular_file(file_behind(output.path, "/dev/stdout"), file)) {
      refuse(output, fmt::format("this would overwrite the input {}; choose another name", file));
    }
  }
}

void check_against_outputs(const OutputPath& output, std::span<const OutputPath> others) {
  if (!is_standard_output(output.path) && same_regular_file(output.path, "/dev/stdout")) {
    refuse(output, "standard output goes to this file too; choose another name");
  }
  for (const OutputPath& other : others) {
    if (other.path.empty()) continue;
    if (is_standard_output(output.path) && is_standard_output(other.path)) {
      refuse(output,
             fmt::format("{} already takes standard output; give a file name", option(other.keyword)));
    }
    if (same_regular_file(output.path, other.path)) {
      refuse(output, fmt::format("{} writes the same file; choose another name", option(other.keyword)));
    }
  }
}

}  // namespace

void check_output_paths(std::span<const OutputPath> outputs, std::span<const std::string> inputs) {
  for (std::size_t i = 0; i < outputs.size(); ++i) {
    const OutputPath& output = outputs[i];
    if (output.path.empty()) continue;
    if (output.path.starts_with("--")) refuse(output, "this looks like an option; give a file name first");
    check_against_inputs(output, inputs);
    check_against_outputs(output, outputs.first(i));
    try {
      check_writable(output.path, output.fallback);
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}: {}", option(output.keyword), error.what()));
    }
  }
}

bool has_ending(std::string_view path, std::string_view ending) {
  const auto lower = [](unsigned char c) { return std::tolower(c); };
  return path.size() >= ending.size() &&
         std::ranges::equal(path.substr(path.size() - ending.size()), ending, {}, lower, lower);
}

void check_ending(const OutputPath& output, std::initializer_list<std::string_view> endings) {
  std::error_code ignored;
  if (output.path.empty() || is_standard_output(output.path) ||
      std::filesystem::is_other(output.path, ignored))
    return;
  std::string wanted;
  for (const std::string_view ending : endings) {
    if (has_ending(output.path, ending)) return;
    wanted.append(wanted.empty() ? "" : " or ").append(ending);
  }
  refuse(output, "the name must end in " + wanted);
}

}  // namespace carom::detail::output
