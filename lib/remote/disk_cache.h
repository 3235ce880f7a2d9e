// A directory that keeps what has been read of remote objects.
//
// Each file holds about 1 MiB of one version of one object, as blocks at fixed
// places with holes between them. A block ends with a checksum that also covers
// its object and its place. So a reader needs no lock: a hole, a block that is
// being written and one that is damaged are all just missing. Writers take
// turns by a lock on the file "tally-usage", which counts the bytes in use.

#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "format/status.h"
#include "lib/include/tally/source.h"
#include "lib/remote/http/traffic.h"

namespace tally::remote {

// Thread-safe.
class DiskCache {
 public:
  using Notice = std::function<void(const absl::Status&)>;
  using Fetch = std::function<absl::Status(std::span<const ReadRequest>)>;

  struct Object {
    std::string key;  // 64 hex digits, which change if the object does.
    uint64_t size = 0;
  };

  // Makes the directory if it is missing. `notice` hears of the first write
  // that fails; reading goes on without it.
  static absl::StatusOr<std::unique_ptr<DiskCache>> Open(
      const std::string& directory, uint64_t most_bytes, Traffic& traffic,
      Notice notice);

  // Serves requests that lie within the object. Calls `fetch` once, if at all,
  // for the blocks that are missing, and keeps them.
  absl::Status Read(const Object& object, std::span<const ReadRequest> requests,
                    const Fetch& fetch);

 private:
  struct Extent;

  DiskCache(std::string directory, uint64_t most_bytes, Traffic& traffic,
            Notice notice)
      : directory_(std::move(directory)),
        most_bytes_(most_bytes),
        traffic_(traffic),
        notice_(std::move(notice)) {}

  std::string PathOf(const Object& object, uint64_t block) const;
  void Load(const Object& object, Extent& extent) const;
  absl::Status Store(const Object& object, uint64_t first_block,
                     std::string_view bytes) const;
  // Leaves at most `most_bytes`, and tells how many.
  absl::StatusOr<uint64_t> Evict(uint64_t most_bytes) const;

  const std::string directory_;
  const uint64_t most_bytes_;
  Traffic& traffic_;
  const Notice notice_;
  std::once_flag noticed_;
};

}  // namespace tally::remote
