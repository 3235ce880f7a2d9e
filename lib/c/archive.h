// What lies behind a tally_archive.

#pragma once

#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "format/status.h"
#include "lib/include/tally/c/archive.h"
#include "lib/include/tally/content.h"
#include "lib/include/tally/reader.h"

struct tally_archive {
  const tally::ReaderSet set;
  // For each archive that is not a caller's source.
  const std::vector<std::optional<std::string>> locations;
  const tally::JobOptions reading;  // For `cached`.

  mutable std::mutex mutex =
      {};  // Guards `cached`, which the first read makes.
  mutable std::optional<tally::CachedReader> cached = {};
};

namespace tally::c {

// The handle's one archive. InvalidArgument if it has more.
absl::StatusOr<Reader> ReaderOf(const tally_archive* archive);
absl::StatusOr<CachedReader> CachedReaderOf(const tally_archive* archive);

inline tally_commit CommitToC(const CommitInfo& commit) {
  return {commit.number, commit.members, commit.content_bytes};
}

}  // namespace tally::c
