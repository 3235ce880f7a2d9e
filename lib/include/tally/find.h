// The archives that a path stands for. tally.h has the failures that any call
// may return.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "remote.h"
#include "source.h"

namespace tally {
inline namespace v1 {

// An archive that has not been opened yet. ReaderSet::Of takes a list of them.
struct FoundArchive {
  std::string name = {};  // What messages call it: NameOf its path.
  // Thread-safe.
  std::function<absl::StatusOr<std::shared_ptr<const Source>>()> open = nullptr;
  // Whether it was found in a directory, and not named itself.
  bool listed = false;
  // Whether it stands for the shards that a set lacks, and so fails to open.
  bool missing = false;
};

// A directory stands for the files at any depth below it whose names end in
// ".tly", in byte order of path. Any other path stands for itself, whether or
// not it exists. Opens no archive. Thread-safe.
//
// Below the directory, symbolic links are passed over, as they are by grep -r.
// A subdirectory that cannot be read is listed in place of its archives, and
// fails to open. NotFound if the list would be empty.
//
// Files named shard-I-of-N.tly, with I from 0, are a set. If a directory has
// only some of one, the first that it lacks is listed too, as `missing`.
//
// An s3:// URL that ends in "/", or has no key, is a directory of the objects
// below it. URLs are read by `remote`, or by a new one.
absl::StatusOr<std::vector<FoundArchive>> FindArchives(
    const std::string& path,
    const std::optional<Remote>& remote = std::nullopt);

}  // namespace v1
}  // namespace tally
