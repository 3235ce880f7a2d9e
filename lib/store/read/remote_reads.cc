#include "lib/store/read/remote_reads.h"

#include <algorithm>
#include <array>
#include <utility>

#include "format/header.h"
#include "format/segment_head.h"
#include "lib/support/base/task_window.h"
#include "lib/support/io/caching_source.h"
#include "lib/support/io/fetch_costs.h"

namespace tally {

std::shared_ptr<ChunkCache> NewChunkCache(uint64_t cache_bytes) {
  // Less would lose what one stage of a search fetched before the next reads
  // it.
  constexpr uint64_t kLeastBytes = 64 << 20;
  return std::make_shared<ChunkCache>(std::max(cache_bytes, kLeastBytes));
}

absl::StatusOr<std::shared_ptr<const Source>> OpenRemote(
    std::shared_ptr<const Source> remote, std::shared_ptr<ChunkCache> cache) {
  // Holds the commit, and the catalog of some thousands of members.
  constexpr uint64_t kTailBytes = 64 << 10;
  auto source =
      std::make_shared<CachingSource>(std::move(remote), std::move(cache));
  ExpectWaits(source->Costs().requests_in_flight);
  ASSIGN_OR_RETURN(const uint64_t size, source->Size());
  const std::array ends = {
      ByteRange{0, std::min(size, format::kEncryptedStartBytes)},
      ByteRange{size - std::min(size, kTailBytes), size}};
  RETURN_IF_ERROR(source->Prefetch(ends).status());
  return source;
}

ByteRange LikelySegmentTables(const format::SegmentEntry& entry) {
  // A piece's length and hash take 6 bytes or so, and its name 7. The directory
  // takes about a two-hundredth of the pages.
  constexpr uint64_t kBytesPerPiece = 16;
  constexpr uint64_t kDirectoryShare = 160;
  constexpr uint64_t kSlackBytes = 4 << 10;
  const uint64_t body = entry.frame.shape.body_bytes;
  return {0, std::min(body, format::kLikelySegmentHeadBytes + kSlackBytes +
                                entry.pieces() * kBytesPerPiece +
                                body / kDirectoryShare)};
}

absl::StatusOr<PinnedChunks> FetchSegmentStart(
    const Records& records, const format::SegmentEntry& entry,
    uint64_t archive_bytes) {
  constexpr uint64_t kSmallArchiveBytes = 8 << 20;
  constexpr uint64_t kSmallSegmentBytes = 256 << 10;
  // What searching it takes, for a string that it lacks.
  constexpr uint64_t kRoundsSaved = 6;
  // First, so that the costs take in the tasks that will share the link.
  ExpectWaits(records.costs().requests_in_flight);
  const uint64_t body = records.body_bytes();
  const bool whole =
      (archive_bytes <= kSmallArchiveBytes || body <= kSmallSegmentBytes) &&
      FetchCosts(records.costs()).ArriveWithin(body, kRoundsSaved);
  const ByteRange range =
      whole ? ByteRange{0, body} : LikelySegmentTables(entry);
  if (whole && body > kSmallSegmentBytes) RETURN_IF_ERROR(AwaitRoom(body));
  return records.Prefetch({&range, 1});
}

}  // namespace tally
