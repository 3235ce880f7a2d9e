#include "lib/support/base/limits.h"

#include <fcntl.h>
#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <optional>
#include <utility>
#include <vector>

#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "lib/support/base/descriptor.h"
#include "lib/support/base/parallel.h"

namespace tally {
namespace {

using ProcFields = std::vector<absl::string_view>;

// Empty if the file cannot be read.
std::string ReadProcFile(const std::string& path) {
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  std::string text;
  std::array<char, 4096> buffer;
  while (file.valid()) {
    const ssize_t got = read(file.get(), buffer.data(), buffer.size());
    if (got <= 0) break;
    text.append(buffer.data(), got);
  }
  return text;
}

// v2 writes "max" for no limit, and v1 writes -1.
uint64_t ParseLimit(absl::string_view text) {
  uint64_t limit = 0;
  return absl::SimpleAtoi(text, &limit) && limit > 0 ? limit : kUnlimited;
}

// `quota` is "QUOTA PERIOD", in microseconds.
uint64_t CoresOfQuota(absl::string_view quota) {
  const std::pair<absl::string_view, absl::string_view> parts =
      absl::StrSplit(quota, ' ');
  const uint64_t time = ParseLimit(parts.first);
  const uint64_t period = ParseLimit(parts.second);
  if (time == kUnlimited || period == kUnlimited) return kUnlimited;
  return (time - 1) / period + 1;
}

bool ListsWord(absl::string_view list, absl::string_view word) {
  const ProcFields words = absl::StrSplit(list, ',');
  return std::ranges::find(words, word) != words.end();
}

// Finds the process's cgroups in the filesystem. A controller such as "memory"
// names a v1 hierarchy, and the empty one names v2's.
class CgroupFinder {
 public:
  explicit CgroupFinder(const std::string& root)
      : root_(root),
        groups_(ReadProcFile(root + "/proc/self/cgroup")),
        mounts_(ReadProcFile(root + "/proc/self/mountinfo")) {}

  // The directories of the cgroup and of the ancestors that are mounted.
  std::vector<std::string> Directories(absl::string_view controller) const {
    std::vector<std::string> directories;
    const std::optional<std::string> group = Group(controller);
    if (!group) return directories;
    for (const absl::string_view line : absl::StrSplit(mounts_, '\n')) {
      const std::optional<Mount> mount = ParseMount(line, controller);
      absl::string_view below = *group;
      if (!mount || !absl::ConsumePrefix(&below, mount->group)) continue;
      directories.push_back(absl::StrCat(root_, mount->directory, "/"));
      for (const absl::string_view part :
           absl::StrSplit(below, '/', absl::SkipEmpty())) {
        directories.push_back(absl::StrCat(directories.back(), part, "/"));
      }
    }
    return directories;
  }

 private:
  struct Mount {
    std::string group;  // What it shows: a container mounts only its own.
    std::string directory;
  };

  static std::string WithSlash(absl::string_view path) {
    return absl::StrCat(absl::StripSuffix(path, "/"), "/");
  }

  // Each line is "ID:CONTROLLERS:PATH".
  std::optional<std::string> Group(absl::string_view controller) const {
    for (const absl::string_view line : absl::StrSplit(groups_, '\n')) {
      const ProcFields fields = absl::StrSplit(line, absl::MaxSplits(':', 2));
      if (fields.size() == 3 && ListsWord(fields[1], controller)) {
        return WithSlash(fields[2]);
      }
    }
    return std::nullopt;
  }

  // A line is "ID PARENT DEVICE ROOT DIRECTORY ... - TYPE SOURCE OPTIONS", with
  // octal escapes in its paths.
  static std::optional<Mount> ParseMount(absl::string_view line,
                                         absl::string_view controller) {
    const bool v2 = controller.empty();
    if (!absl::StrContains(line, v2 ? " - cgroup2 " : " - cgroup ")) {
      return std::nullopt;
    }
    const ProcFields fields = absl::StrSplit(line, ' ');
    Mount mount;
    if (fields.size() < 5 || !(v2 || ListsWord(fields.back(), controller)) ||
        !absl::CUnescape(WithSlash(fields[3]), &mount.group) ||
        !absl::CUnescape(fields[4], &mount.directory)) {
      return std::nullopt;
    }
    return mount;
  }

  const std::string root_;
  const std::string groups_;
  const std::string mounts_;
};

uint64_t SoftLimit(int resource) {
  rlimit limit{};
  return getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY
             ? limit.rlim_cur
             : kUnlimited;
}

}  // namespace

CgroupLimits ReadCgroupLimits(const std::string& root) {
  CgroupLimits limits;
  const auto bound_memory = [&limits](const std::string& path) {
    limits.memory = std::min(limits.memory, ParseLimit(ReadProcFile(path)));
  };
  const auto bound_cores = [&limits](const std::string& quota) {
    limits.cores = std::min(limits.cores, CoresOfQuota(quota));
  };
  const CgroupFinder finder(root);
  for (const std::string& directory : finder.Directories("")) {
    bound_memory(directory + "memory.max");
    bound_memory(directory + "memory.high");  // Past this, a process crawls.
    bound_cores(ReadProcFile(directory + "cpu.max"));
  }
  for (const std::string& directory : finder.Directories("memory")) {
    bound_memory(directory + "memory.limit_in_bytes");
  }
  for (const std::string& directory : finder.Directories("cpu")) {
    bound_cores(ReadProcFile(directory + "cpu.cfs_quota_us") + ' ' +
                ReadProcFile(directory + "cpu.cfs_period_us"));
  }
  return limits;
}

ProcessLimits ProcessLimits::Current() {
  static const CgroupLimits cgroup_limits = ReadCgroupLimits();
  ProcessLimits limits = {
      .installed_memory = static_cast<uint64_t>(sysconf(_SC_PHYS_PAGES)) *
                          static_cast<uint64_t>(sysconf(_SC_PAGESIZE)),
      .cgroup = cgroup_limits,
      .address_space = std::min(SoftLimit(RLIMIT_AS), SoftLimit(RLIMIT_DATA))};
  if (cpu_set_t mask; sched_getaffinity(0, sizeof mask, &mask) == 0) {
    limits.cores = CPU_COUNT(&mask);
  }
  if (const uint64_t stack = SoftLimit(RLIMIT_STACK); stack != kUnlimited) {
    limits.thread_stack = stack;
  }
  return limits;
}

int ProcessLimits::DefaultThreads() const {
  // glibc reserves this much for each thread's malloc arena. The threads after
  // the first get a quarter of the address space.
  constexpr uint64_t kArenaBytes = 64 << 20;
  const uint64_t fitting = 1 + address_space / 4 / (thread_stack + kArenaBytes);
  return static_cast<int>(
      std::min({static_cast<uint64_t>(cores), cgroup.cores, fitting}));
}

uint64_t ProcessLimits::DefaultMemory(int threads) const {
  constexpr uint64_t kUsual = Resources::kUsualMemory;
  constexpr uint64_t kLeast = 16 << 20;
  const uint64_t resident = std::min(installed_memory, cgroup.memory);
  const uint64_t wanted =
      std::max(kUsual, std::min(kUsual / 2 * threads, resident / 2));
  // A job's estimates are rough, and leave out the code and the members' names.
  // Address space also goes on threads, and on buffers' untouched ends.
  const uint64_t allowed = std::min(resident / 8 * 5, address_space / 2);
  return std::min(wanted, std::max(allowed, kLeast));
}

}  // namespace tally
