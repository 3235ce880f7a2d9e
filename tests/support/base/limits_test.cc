#include "lib/support/base/limits.h"

#include <gmock/gmock.h>

#include <map>
#include <string>

#include "tests/common/scratch.h"

namespace tally::test {
namespace {

constexpr uint64_t kMebibyte = 1 << 20;
constexpr char kV2Mount[] =
    "22 1 8:1 / / rw - ext4 /dev/sda1 rw\n"
    "30 22 0:26 / /cg rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n";

CgroupLimits LimitsOf(const char* groups, const char* mounts,
                      const std::map<std::string, std::string>& files) {
  const Scratch scratch;
  scratch.Write("proc/self/cgroup", groups);
  scratch.Write("proc/self/mountinfo", mounts);
  for (const auto& [name, text] : files) scratch.Write(name, text + "\n");
  return ReadCgroupLimits(scratch.Path());
}

TEST(CgroupLimits, AreTheTightestOfAV2GroupAndItsAncestors) {
  const CgroupLimits limits = LimitsOf("0::/a/b:c\n", kV2Mount,
                                       {{"cg/a/memory.max", "5000"},
                                        {"cg/a/cpu.max", "max 100000"},
                                        {"cg/a/b:c/memory.max", "max"},
                                        {"cg/a/b:c/cpu.max", "250000 100000"},
                                        {"cg/other/memory.max", "10"}});
  EXPECT_EQ(limits.memory, 5000);
  EXPECT_EQ(limits.cores, 3);
}

TEST(CgroupLimits, AreAtTheRootInACgroupNamespace) {
  const CgroupLimits limits = LimitsOf("0::/\n", kV2Mount,
                                       {{"cg/memory.max", "5000"},
                                        {"cg/memory.high", "4000"},
                                        {"cg/cpu.max", "10000 100000"}});
  EXPECT_EQ(limits.memory, 4000);
  EXPECT_EQ(limits.cores, 1);
}

TEST(CgroupLimits, ComeFromEachV1HierarchyWhereverItIsMounted) {
  const CgroupLimits limits = LimitsOf(
      "5:cpuset:/\n4:memory:/docker/x/job\n3:cpu,cpuacct:/p/q\n0::/\n",
      "35 30 0:31 /docker/x /my\\040memory ro - cgroup cgroup rw,memory\n"
      "36 30 0:31 /docker/x/j /near ro - cgroup cgroup rw,memory\n"
      "37 30 0:32 / /cpuset ro - cgroup cgroup rw,cpuset\n"
      "38 30 0:33 / /cpu ro - cgroup cgroup rw,cpu,cpuacct\n",
      {{"my memory/memory.limit_in_bytes", "9223372036854771712"},
       {"my memory/job/memory.limit_in_bytes", "7000"},
       {"near/memory.limit_in_bytes", "10"},
       {"cpu/p/cpu.cfs_quota_us", "200000"},
       {"cpu/p/cpu.cfs_period_us", "100000"},
       {"cpu/p/q/cpu.cfs_quota_us", "-1"},
       {"cpu/p/q/cpu.cfs_period_us", "100000"}});
  EXPECT_EQ(limits.memory, 7000);
  EXPECT_EQ(limits.cores, 2);
}

TEST(CgroupLimits, AreAbsentIfTheFilesAreMissingOrMalformed) {
  for (const CgroupLimits& limits :
       {LimitsOf("", "", {}), LimitsOf("0::/a\n", " - cgroup2 \n", {}),
        LimitsOf("0::/\n", kV2Mount,
                 {{"cg/memory.max", "lots"}, {"cg/cpu.max", "5 0"}})}) {
    EXPECT_EQ(limits.memory, kUnlimited);
    EXPECT_EQ(limits.cores, kUnlimited);
  }
}

TEST(ProcessLimits, LeaveALargeMachineItsUsualDefaults) {
  const ProcessLimits limits = {.cores = 64,
                                .installed_memory = 16384 * kMebibyte};
  EXPECT_EQ(limits.DefaultThreads(), 64);
  EXPECT_EQ(limits.DefaultMemory(1), 1280 * kMebibyte);
  EXPECT_EQ(limits.DefaultMemory(4), 2560 * kMebibyte);
  EXPECT_EQ(limits.DefaultMemory(64), 8192 * kMebibyte);
}

TEST(ProcessLimits, FitAContainerWhateverTheThreads) {
  const ProcessLimits limits = {
      .cores = 64, .cgroup = {.cores = 3, .memory = 512 * kMebibyte}};
  EXPECT_EQ(limits.DefaultThreads(), 3);
  EXPECT_EQ(limits.DefaultMemory(1), 320 * kMebibyte);
  EXPECT_EQ(limits.DefaultMemory(64), 320 * kMebibyte);
}

TEST(ProcessLimits, LeaveAddressSpaceForStacksAndArenas) {
  ProcessLimits limits = {.cores = 64, .address_space = 512 * kMebibyte};
  EXPECT_EQ(limits.DefaultThreads(), 2);
  EXPECT_EQ(limits.DefaultMemory(2), 256 * kMebibyte);
  limits.thread_stack = 256 * kMebibyte;
  EXPECT_EQ(limits.DefaultThreads(), 1);
}

}  // namespace
}  // namespace tally::test
