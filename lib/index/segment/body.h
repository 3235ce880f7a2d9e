// What every codec has: the head, the pieces and the checked records.

#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <string_view>
#include <vector>

#include "format/segment_head.h"
#include "format/segment_tables.h"
#include "format/status.h"
#include "lib/index/segment/lazy.h"
#include "lib/index/segment/page_fetcher.h"
#include "lib/support/base/buffer.h"
#include "lib/support/io/records.h"

namespace tally {

// Thread-safe.
class SegmentBody {
 public:
  SegmentBody(std::shared_ptr<const Records> records,
              const format::SegmentHead& head, PinnedChunks fetched = {})
      : records_(std::move(records)),
        head_(head),
        cached_bytes_(fetched.bytes()),
        fetcher_(*this, std::move(fetched)) {}

  const format::SegmentHead& head() const { return head_; }
  const Records& records() const { return *records_; }
  const PageFetcher& fetcher() const { return fetcher_; }
  // All that follows the tables.
  uint64_t page_bytes() const {
    return records_->body_bytes() - head_.pages_offset();
  }

  absl::StatusOr<const std::vector<Piece>*> GetPieces() const;

  // Reads one table. `decode` makes a vector of T from its payload.
  template <typename T, typename Decode>
  absl::StatusOr<std::vector<T>> ReadTable(format::RecordPlace place,
                                           const Decode& decode) const {
    ASSIGN_OR_RETURN(const Payloads read, records_->Read({&place, 1}));
    ASSIGN_OR_RETURN(std::vector<T> table,
                     Located(place, decode(read.views[0])));
    NoteCached(table.size() * sizeof(T));
    return table;
  }

  // Passes on a decoder's result, blaming a failure on the record at `place`.
  template <typename T>
  absl::StatusOr<T> Located(format::RecordPlace place,
                            absl::StatusOr<T> result) const {
    if (result.ok()) return result;
    return records_->Blame(place.offset, result.status());
  }
  // For records that are sound one by one, and disagree.
  absl::Status Inconsistent(std::string_view what) const {
    return records_->Blame(0, Malformed(what));
  }

  void NoteCached(uint64_t bytes) const { cached_bytes_ += bytes; }
  void NotePagesRead(uint64_t pages) const { pages_read_ += pages; }
  void LimitCache(uint64_t bytes) const { cache_limit_ = bytes; }
  uint64_t cache_limit() const { return cache_limit_; }
  uint64_t cached_bytes() const { return cached_bytes_; }
  uint64_t pages_read() const { return pages_read_; }

 private:
  const std::shared_ptr<const Records> records_;
  const format::SegmentHead head_;
  Lazy<std::vector<Piece>> pieces_;
  mutable std::atomic<uint64_t> cache_limit_ = UINT64_MAX;
  mutable std::atomic<uint64_t> cached_bytes_;
  mutable std::atomic<uint64_t> pages_read_ = 0;
  const PageFetcher fetcher_;
};

}  // namespace tally
