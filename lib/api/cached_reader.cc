#include <algorithm>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <utility>

#include "lib/api/guard.h"
#include "lib/api/internals.h"
#include "lib/api/job.h"
#include "lib/files/mount/filesystem.h"
#include "lib/include/tally/content.h"
#include "lib/store/read/contents.h"

namespace tally {

class CachedReader::State {
 public:
  State(const Reader& reader, const JobOptions& job)
      : archive_(Internals::ArchiveOf(reader)),
        resources_(Resources::WithDefaults(job.threads, job.memory)) {}

  absl::StatusOr<std::string> Read(std::string_view path, uint64_t offset,
                                   uint64_t length) {
    std::optional<InodeNumber> inode;
    Filesystem* const cache = Cache();
    if (cache != nullptr) inode = FindInode(*cache, path);
    if (inode) return cache->Read(*inode, offset, length);
    // Also for what a filesystem leaves out, such as a path with "..".
    ASSIGN_OR_RETURN(const Member file, FindFile(*archive_, path));
    ASSIGN_OR_RETURN(std::string bytes,
                     ReadRange(*archive_, file, offset, length));
    const std::lock_guard lock(mutex_);
    spent_ += kMembersPerRead + bytes.size() / kBytesPerMember;
    return bytes;
  }

 private:
  // A read costs about as much as listing so many members, and one more for
  // each few of its bytes.
  static constexpr uint64_t kMembersPerRead = 1000;
  static constexpr uint64_t kBytesPerMember = 8;

  static std::optional<InodeNumber> FindInode(const Filesystem& cache,
                                              std::string_view path) {
    std::optional<InodeNumber> inode = InodeNumber::kRoot;
    for (size_t begin = 0; inode && begin <= path.size();) {
      const size_t end = std::min(path.find('/', begin), path.size());
      inode = cache.Lookup(*inode, path.substr(begin, end - begin));
      begin = end + 1;
    }
    return inode && S_ISREG(cache.Stat(*inode).st_mode) ? inode : std::nullopt;
  }

  // The cache needs the whole catalog, so there is none until the reads have
  // cost as much as that. If it cannot be read, they go on without.
  Filesystem* Cache() {
    const std::lock_guard lock(mutex_);
    if (cache_ == nullptr && spent_ > archive_->commit().members) {
      spent_ = 0;
      const Reporter ignore = [](const absl::Status&) {};
      auto opened = Filesystem::Open(*archive_, resources_,
                                     {.warning = ignore, .error = ignore});
      if (opened.ok()) cache_ = *std::move(opened);
    }
    return cache_.get();
  }

  const std::shared_ptr<const Archive> archive_;
  const Resources resources_;

  std::mutex mutex_;    // Guards all below.
  uint64_t spent_ = 0;  // On reads without the cache, in members listed.
  std::unique_ptr<Filesystem> cache_;
};

CachedReader::CachedReader(std::shared_ptr<State> state)
    : state_(std::move(state)) {}

absl::StatusOr<CachedReader> CachedReader::Open(const Reader& reader,
                                                const JobOptions& job) {
  return api::RunJob(
      {.threads = job.threads, .memory = job.memory},
      [&](api::Job&) -> absl::StatusOr<CachedReader> {
        return CachedReader(std::make_shared<State>(reader, job));
      });
}

absl::StatusOr<std::string> CachedReader::Read(std::string_view path,
                                               uint64_t offset,
                                               uint64_t length) const {
  return api::Guarded([&] { return state_->Read(path, offset, length); });
}

}  // namespace tally
