// CPU quotas, read from imitations of /proc and of the control groups.
#include "support/cores.hpp"

#include <gtest/gtest.h>

#include <cstdlib>
#include <fstream>

namespace carom::detail {
namespace {

struct Quota : testing::Test {
  void SetUp() override { ASSERT_NE(::mkdtemp(folder.data()), nullptr); }
  void TearDown() override { std::filesystem::remove_all(folder); }

  void put(const std::string& name, const std::string& line) const {
    const std::filesystem::path path = folder + '/' + name;
    std::filesystem::create_directories(path.parent_path());
    std::ofstream(path) << line << '\n';
  }
  std::string mount(const std::string& root, const std::string& point, const std::string& kind) const {
    return "33 32 0:30 " + root + ' ' + folder + '/' + point + " rw,relatime shared:9 - " + kind + '\n';
  }
  void put_version_1(const std::string& group, const std::string& quota) const {
    put(group + "/cpu.cfs_quota_us", quota);
    put(group + "/cpu.cfs_period_us", "100000");
  }
  std::optional<int> cores() const { return read_core_quota(folder); }

  std::string folder = testing::TempDir() + "carom-XXXXXX";
};

TEST_F(Quota, TheTightestGroupOnTheWayDownCountsRoundedUp) {
  put("mountinfo", mount("/", "all\\040groups", "cgroup2 cgroup2 rw,nsdelegate"));
  put("cgroup", "0::/pods/pod:1/box");
  put("all groups/other/cpu.max", "100000 100000");
  put("all groups/pods/pod:1/box/cpu.max", "max 100000");
  EXPECT_EQ(cores(), std::nullopt);
  put("all groups/pods/cpu.max", "800000 100000");
  EXPECT_EQ(cores(), 8);
  put("all groups/pods/pod:1/box/cpu.max", "125000 50000");
  EXPECT_EQ(cores(), 3);
  put("all groups/cpu.max", "1000 100000");
  EXPECT_EQ(cores(), 1);
}

TEST_F(Quota, Version1IsFoundWhereAContainerSeesOnlyItsOwnGroup) {
  put("mountinfo", mount("/docker/a", "cpuset", "cgroup cgroup rw,cpuset") +
                       mount("/docker/b", "neighbour", "cgroup cgroup rw,cpu,cpuacct") +
                       mount("/docker/a", "cpu", "cgroup cgroup rw,cpu,cpuacct") +
                       mount("/", "unified", "cgroup2 cgroup2 rw"));
  put("cgroup", "4:cpuset:/docker/a/tight\n3:cpu,cpuacct:/docker/a/job\n0::/");
  for (const char* group : {"cpuset", "neighbour", "cpu/tight"}) put_version_1(group, "100000");
  put_version_1("cpu/job", "-1");
  EXPECT_EQ(cores(), std::nullopt);
  put_version_1("cpu", "400000");
  EXPECT_EQ(cores(), 4);
  put_version_1("cpu/job", "200000");
  EXPECT_EQ(cores(), 2);
}

TEST_F(Quota, MissingOrOddFilesMeanNone) {
  EXPECT_EQ(cores(), std::nullopt);
  put("mountinfo", "nonsense\n" + mount("/", "groups", "cgroup2 none rw"));
  put("cgroup", "0::/");
  for (const char* odd : {"", "100000", "0 0", "5 0", "1e300 1"}) {
    put("groups/cpu.max", odd);
    EXPECT_EQ(cores(), std::nullopt) << odd;
  }
  put("groups/cpu.max", "200000 100000");
  EXPECT_EQ(cores(), 2);
}

}  // namespace
}  // namespace carom::detail
