#include "support/descriptors.hpp"

#include <poll.h>
#include <unistd.h>

#include <cerrno>

namespace carom::detail {

bool write_fully(int descriptor, std::string_view bytes, int patience_milliseconds) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor, bytes.data(), bytes.size());
    if (written >= 0) {
      bytes.remove_prefix(static_cast<std::size_t>(written));
    } else if (errno == EAGAIN) {
      // Clearing O_NONBLOCK would clear it for the process that set it, too.
      pollfd room{descriptor, POLLOUT, 0};
      if (::poll(&room, 1, patience_milliseconds) == 0) return false;
    } else if (errno != EINTR) {
      return false;
    }
  }
  return true;
}

}  // namespace carom::detail
