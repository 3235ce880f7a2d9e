// How much of the machine this process may use.

#pragma once

#include <cstdint>
#include <limits>
#include <string>

namespace tally {

inline constexpr uint64_t kUnlimited = std::numeric_limits<uint64_t>::max();

struct CgroupLimits {
  uint64_t cores = kUnlimited;  // The CPU quota, rounded up.
  uint64_t memory = kUnlimited;
};

// The tightest limits of the process's cgroup and its ancestors, in v1 and v2.
// A file that cannot be read sets no limit. Tests keep their own /proc and /sys
// under `root`.
CgroupLimits ReadCgroupLimits(const std::string& root = "");

struct ProcessLimits {
  // Reads the cgroup's limits once, and the others at each call.
  static ProcessLimits Current();

  // A core each, while their stacks and heaps fit the address space.
  int DefaultThreads() const;
  // The limits bound this alike for any number of threads, so that the archive
  // that is written does not depend on that number.
  uint64_t DefaultMemory(int threads) const;

  int cores = 1;  // In the affinity mask.
  uint64_t installed_memory = kUnlimited;
  CgroupLimits cgroup;
  uint64_t address_space = kUnlimited;  // ulimit -v or -d.
  uint64_t thread_stack = 8 << 20;
};

}  // namespace tally
