#include "support/mounts.hpp"

#include <charconv>
#include <fstream>
#include <sstream>

namespace carom::detail {
namespace {

/// The kernel writes a space, for one, as \040.
std::string without_octal_escapes(std::string text) {
  for (std::size_t at = text.find('\\'); at < text.size() && at + 3 < text.size();
       at = text.find('\\', at + 1)) {
    unsigned char code = 0;
    std::from_chars(&text[at + 1], &text[at + 4], code, 8);
    text.replace(at, 4, 1, static_cast<char>(code));
  }
  return text;
}

}  // namespace

std::vector<Mount> read_mounts(const std::filesystem::path& mountinfo) {
  std::vector<Mount> mounts;
  std::ifstream file(mountinfo);
  for (std::string line; std::getline(file, line);) {
    std::istringstream fields(line);
    std::string unused;
    std::string root;
    std::string point;
    fields >> unused >> unused >> unused >> root >> point;
    while (fields && unused != "-") fields >> unused;
    Mount mount{without_octal_escapes(root), without_octal_escapes(point)};
    if (!(fields >> mount.type)) continue;
    mount.options = line.substr(line.rfind(' ') + 1);
    mounts.push_back(std::move(mount));
  }
  return mounts;
}

}  // namespace carom::detail
