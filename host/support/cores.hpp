// How many cores this process can keep busy.
#pragma once

#include <filesystem>
#include <optional>

namespace carom::detail {

/// Those that it may run on. Schedulers and taskset grant fewer than the machine has.
int allowed_cores();

/// The tightest CPU quota of its control group and of those above it, in cores, rounded up. `process` is its
/// folder in /proc.
std::optional<int> read_core_quota(const std::filesystem::path& process);

/// This process's, as it was when first asked for. The largest int if there is none.
int core_quota();

}  // namespace carom::detail
