#include "lib/remote/disk_cache.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstddef>
#include <cstring>
#include <filesystem>
#include <iterator>
#include <system_error>
#include <tuple>
#include <vector>

#include "absl/strings/str_cat.h"
#include "format/record.h"
#include "lib/remote/http/environment.h"
#include "lib/support/base/descriptor.h"

namespace tally::remote {
namespace {

// A block and its checksum fill a slot, which is a page of the filesystem.
constexpr uint64_t kSlotBytes = 4096;
constexpr uint64_t kBlockBytes = kSlotBytes - sizeof(uint64_t);
constexpr uint64_t kSlotsPerFile = 256;
constexpr char kBlockFileSuffix[] = ".tally-blocks";
constexpr char kUsageFile[] = "/tally-usage";

// The archive may be private, so only this user may read its parts.
Descriptor OpenCacheFile(const std::string& path, int flags) {
  return Descriptor(open(path.c_str(), flags | O_CLOEXEC | O_NOFOLLOW, 0600));
}

uint64_t BlockChecksum(const std::string& key, uint64_t block,
                       const char* bytes) {
  return format::Checksum({bytes, kBlockBytes}, format::Checksum(key, block));
}

absl::Status WriteCacheFile(const Descriptor& file, const std::string& path,
                            uint64_t offset, const void* bytes, size_t size) {
  if (!file.valid()) return SystemError(path, errno);
  const ssize_t written =
      pwrite(file.get(), bytes, size, static_cast<off_t>(offset));
  if (written == static_cast<ssize_t>(size)) return absl::OkStatus();
  return SystemError(path, written < 0 ? errno : ENOSPC);
}

}  // namespace

// Neighbouring blocks of one file.
struct DiskCache::Extent {
  // Those that the requests touch, in order.
  static std::vector<Extent> Covering(std::span<const ReadRequest> requests) {
    std::vector<std::pair<uint64_t, uint64_t>> wanted;
    for (const auto& [offset, out] : requests) {
      if (out.empty()) continue;
      wanted.emplace_back(offset / kBlockBytes,
                          (offset + out.size() - 1) / kBlockBytes + 1);
    }
    std::ranges::sort(wanted);
    std::vector<Extent> extents;
    uint64_t next = 0;
    for (const auto& [begin, end] : wanted) {
      for (uint64_t block = std::max(begin, next); block < end; ++block) {
        if (extents.empty() || block != next || block % kSlotsPerFile == 0) {
          extents.push_back({.first = block});
        }
        extents.back().held.push_back(false);
        next = block + 1;
      }
    }
    return extents;
  }

  uint64_t offset() const { return first * kBlockBytes; }

  // Adds a request for each run of blocks that are not held.
  void AddMissing(uint64_t object_bytes, std::vector<ReadRequest>& missing) {
    for (size_t begin = 0, end = 0; begin < held.size(); begin = end) {
      while (end < held.size() && held[end] == held[begin]) ++end;
      if (held[begin]) continue;
      const uint64_t from = begin * kBlockBytes;
      const uint64_t to = std::min(end * kBlockBytes, object_bytes - offset());
      missing.push_back({offset() + from, {&bytes[from], to - from}});
    }
  }

  uint64_t first = 0;
  std::vector<bool> held = {};
  std::string bytes = {};
};

absl::StatusOr<std::unique_ptr<DiskCache>> DiskCache::Open(
    const std::string& directory, uint64_t most_bytes, Traffic& traffic,
    Notice notice) {
  std::error_code error;
  std::filesystem::create_directories(directory, error);
  if (error ||
      !OpenCacheFile(directory + kUsageFile, O_RDWR | O_CREAT).valid()) {
    const int cause = error ? error.value() : errno;
    return absl::FailedPreconditionError(
        SystemError("cannot keep a cache in " + directory, cause).message());
  }
  return std::unique_ptr<DiskCache>(new DiskCache(
      AbsolutePath(directory), most_bytes, traffic, std::move(notice)));
}

absl::Status DiskCache::Read(const Object& object,
                             std::span<const ReadRequest> requests,
                             const Fetch& fetch) {
  std::vector<Extent> extents = Extent::Covering(requests);
  std::vector<ReadRequest> missing;
  for (Extent& extent : extents) {
    Load(object, extent);
    extent.AddMissing(object.size, missing);
  }
  if (!missing.empty()) RETURN_IF_ERROR(fetch(missing));
  for (const auto& [offset, out] : missing) {
    const absl::Status stored =
        Store(object, offset / kBlockBytes, {out.data(), out.size()});
    if (stored.ok()) continue;
    std::call_once(noticed_,
                   [&] { notice_(About("cannot add to the cache", stored)); });
    break;
  }
  for (auto [offset, out] : requests) {
    while (!out.empty()) {
      const Extent& extent = *std::prev(
          std::ranges::upper_bound(extents, offset, {}, &Extent::offset));
      const size_t copied =
          extent.bytes.copy(out.data(), out.size(), offset - extent.offset());
      offset += copied;
      out = out.subspan(copied);
    }
  }
  return absl::OkStatus();
}

std::string DiskCache::PathOf(const Object& object, uint64_t block) const {
  return absl::StrCat(directory_, "/", object.key, "-", block / kSlotsPerFile,
                      kBlockFileSuffix);
}

void DiskCache::Load(const Object& object, Extent& extent) const {
  extent.bytes.resize(extent.held.size() * kBlockBytes);
  const Descriptor file = OpenCacheFile(PathOf(object, extent.first), O_RDONLY);
  if (!file.valid()) return;
  std::string slots(extent.held.size() * kSlotBytes, '\0');
  const auto place =
      static_cast<off_t>(extent.first % kSlotsPerFile * kSlotBytes);
  if (pread(file.get(), slots.data(), slots.size(), place) <= 0) return;
  futimens(file.get(), nullptr);  // Marks it as used.
  for (size_t i = 0; i < extent.held.size(); ++i) {
    const char* const slot = &slots[i * kSlotBytes];
    const uint64_t checksum = BlockChecksum(object.key, extent.first + i, slot);
    if (std::memcmp(slot + kBlockBytes, &checksum, sizeof checksum) != 0) {
      continue;
    }
    extent.held[i] = true;
    std::memcpy(&extent.bytes[i * kBlockBytes], slot, kBlockBytes);
  }
  traffic_.AddCached(std::count(extent.held.begin(), extent.held.end(), true) *
                     kBlockBytes);
}

absl::Status DiskCache::Store(const Object& object, uint64_t first_block,
                              std::string_view bytes) const {
  const uint64_t blocks = (bytes.size() + kBlockBytes - 1) / kBlockBytes;
  std::string slots(blocks * kSlotBytes, '\0');
  if (slots.size() > most_bytes_) return absl::OkStatus();
  for (uint64_t i = 0; i < blocks; ++i) {
    char* const slot = &slots[i * kSlotBytes];
    bytes.copy(slot, kBlockBytes, i * kBlockBytes);
    const uint64_t checksum = BlockChecksum(object.key, first_block + i, slot);
    std::memcpy(slot + kBlockBytes, &checksum, sizeof checksum);
  }

  // Opened anew, as threads that shared a descriptor would share its lock.
  const std::string usage_path = directory_ + kUsageFile;
  const Descriptor usage = OpenCacheFile(usage_path, O_RDWR | O_CREAT);
  while (!usage.valid() || flock(usage.get(), LOCK_EX) != 0) {
    if (!usage.valid() || errno != EINTR) return SystemError(usage_path, errno);
  }
  // The count is raised before the write, so it is never too low.
  uint64_t used = 0;
  const uint64_t room = most_bytes_ - slots.size();
  if (pread(usage.get(), &used, sizeof used, 0) != sizeof used || used > room) {
    // Leaves some to spare, so that the directory is seldom listed.
    ASSIGN_OR_RETURN(used, Evict(room / 8 * 7));
  }
  used += slots.size();
  RETURN_IF_ERROR(WriteCacheFile(usage, usage_path, 0, &used, sizeof used));
  const std::string path = PathOf(object, first_block);
  return WriteCacheFile(OpenCacheFile(path, O_WRONLY | O_CREAT), path,
                        first_block % kSlotsPerFile * kSlotBytes, slots.data(),
                        slots.size());
}

absl::StatusOr<uint64_t> DiskCache::Evict(uint64_t most_bytes) const {
  // When it was last used, in seconds and nanoseconds; its bytes; its path.
  std::vector<std::tuple<int64_t, int64_t, uint64_t, std::string>> files;
  uint64_t used = 0;
  std::error_code error;
  for (std::filesystem::directory_iterator entry(directory_, error), end;
       !error && entry != end; entry.increment(error)) {
    struct stat status {};
    if (entry->path().extension() != kBlockFileSuffix ||
        lstat(entry->path().c_str(), &status) != 0) {
      continue;
    }
    const uint64_t bytes = status.st_blocks * uint64_t{512};
    files.emplace_back(status.st_mtim.tv_sec, status.st_mtim.tv_nsec, bytes,
                       entry->path());
    used += bytes;
  }
  if (error) return SystemError(directory_, error.value());
  std::ranges::sort(files);
  for (const auto& [seconds, nanoseconds, bytes, path] : files) {
    if (used <= most_bytes) break;
    if (unlink(path.c_str()) != 0 && errno != ENOENT) {
      return SystemError(path, errno);
    }
    used -= bytes;
  }
  return used;
}

}  // namespace tally::remote
