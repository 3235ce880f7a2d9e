#include "lib/store/read/remote_reads.h"

#include <algorithm>
#include <array>
#include <functional>
#include <iterator>
#include <utility>
#include <vector>

#include "format/header.h"
#include "format/segment_head.h"
#include "lib/store/read/commit_frames.h"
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

// Commits and catalogs lie in the gaps between the segments that `later` names.
absl::Status FetchEarlierCommits(const Source& source,
                                 const format::Commit& later) {
  constexpr uint64_t kMostBytes = 8 << 20;
  // A step or two back then fetches little, and a long walk soon the most.
  constexpr uint64_t kGrowth = 16;
  const CachingSource* const remote = CachingSource::Of(source);
  uint64_t end = later.previous_end;
  if (remote == nullptr ||
      remote->Has({end - std::min(end, kLikelyCommitFrameBytes), end})) {
    return absl::OkStatus();
  }
  ASSIGN_OR_RETURN(const uint64_t size, remote->Size());
  if (end > size) return absl::OkStatus();  // Reading it will tell.
  const FetchCosts costs(remote->Costs());
  uint64_t room = std::min(size - end, kMostBytes / kGrowth) * kGrowth;
  while (room > 0 && !costs.ArriveWithin(room, 2)) room /= 2;

  std::vector<ByteRange> segments = {{0, 0}};
  for (const format::SegmentEntry& entry : later.segments) {
    if (entry.frame.end() > end) continue;
    segments.push_back({entry.frame.offset, entry.frame.end()});
  }
  std::ranges::sort(segments, std::greater(), &ByteRange::begin);
  std::vector<ByteRange> wanted;
  for (const ByteRange segment : segments) {
    if (segment.end < end) {
      // What is read of a commit may reach back into a segment.
      const uint64_t gap = std::min(end - segment.end, room);
      const uint64_t bytes = std::min(end, gap + kLikelyCommitFrameBytes);
      wanted.push_back({end - bytes, end});
      room -= std::min(room, bytes);
      if (room == 0 || std::ssize(wanted) >= costs.own_connections()) break;
    }
    end = segment.begin;
  }
  return remote->Prefetch(wanted).status();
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
