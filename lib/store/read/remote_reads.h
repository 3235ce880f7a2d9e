// What to fetch of a remote archive before it is known what will be read.

#pragma once

#include <cstdint>
#include <memory>

#include "format/commit.h"
#include "format/status.h"
#include "lib/include/tally/source.h"
#include "lib/support/io/chunk_cache.h"
#include "lib/support/io/records.h"

namespace tally {

// For the archives that are opened with `cache_bytes` to keep their segments.
std::shared_ptr<ChunkCache> NewChunkCache(uint64_t cache_bytes);

// A source that reads `remote` through `cache`, and has fetched its two ends.
absl::StatusOr<std::shared_ptr<const Source>> OpenRemote(
    std::shared_ptr<const Source> remote, std::shared_ptr<ChunkCache> cache);

// If `source` is remote and the commit before `later` is not in memory, fetches
// it with as many earlier ones as can arrive in a round or two.
absl::Status FetchEarlierCommits(const Source& source,
                                 const format::Commit& later);

// The part of a segment's body that is likely to hold its head, its pieces and
// its directory.
ByteRange LikelySegmentTables(const format::SegmentEntry& entry);

// Fetches that part, or all of a segment that is quicker to fetch than to
// search page by page.
absl::StatusOr<PinnedChunks> FetchSegmentStart(
    const Records& records, const format::SegmentEntry& entry,
    uint64_t archive_bytes);

}  // namespace tally
