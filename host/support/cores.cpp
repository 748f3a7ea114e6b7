#include "support/cores.hpp"

#include <sched.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <limits>
#include <string>
#include <thread>

#include "support/mounts.hpp"

namespace carom::detail {
namespace {

namespace fs = std::filesystem;

constexpr int unlimited_cores = std::numeric_limits<int>::max();

bool names_cpu(const std::string& controllers) {
  return (',' + controllers + ',').find(",cpu,") != std::string::npos;
}

/// Version 2 writes "max" for no quota, and version 1 writes -1.
double quota_of_group(const fs::path& group) {
  double quota = 0;
  double period = 0;
  if (std::ifstream both(group / "cpu.max"); both) {
    both >> quota >> period;
  } else {
    std::ifstream(group / "cpu.cfs_quota_us") >> quota;
    std::ifstream(group / "cpu.cfs_period_us") >> period;
  }
  return quota > 0 && period > 0 ? quota / period : INFINITY;
}

/// A container is often shown only its own part of the hierarchy, which is then the mount's root.
double quota_down_to(const fs::path& group, const Mount& mount) {
  const fs::path descent = group.lexically_relative(mount.root);
  if (descent.empty() || *descent.begin() == "..") return INFINITY;
  fs::path folder = mount.point;
  double least = quota_of_group(folder);
  for (const fs::path& name : descent) least = std::min(least, quota_of_group(folder /= name));
  return least;
}

}  // namespace

int allowed_cores() {
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return CPU_COUNT(&allowed);
  return static_cast<int>(std::max(1U, std::thread::hardware_concurrency()));
}

std::optional<int> read_core_quota(const fs::path& process) {
  const std::vector<Mount> mounts = read_mounts(process / "mountinfo");
  double least = INFINITY;
  std::ifstream groups(process / "cgroup");
  std::string hierarchy;
  std::string controllers;  // Empty for version 2.
  std::string group;
  while (std::getline(groups, hierarchy, ':') && std::getline(groups, controllers, ':') &&
         std::getline(groups, group)) {
    for (const Mount& mount : mounts) {
      if (controllers.empty() ? mount.type == "cgroup2"
                              : mount.type == "cgroup" && names_cpu(controllers) && names_cpu(mount.options))
        least = std::min(least, quota_down_to(group, mount));
    }
  }
  if (least >= unlimited_cores) return std::nullopt;
  return static_cast<int>(std::ceil(least));
}

int core_quota() {
  static const int quota = read_core_quota("/proc/self").value_or(unlimited_cores);
  return quota;
}

}  // namespace carom::detail
