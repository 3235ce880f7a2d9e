// The records of one segment, and the tables in them.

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
#include "lib/index/segment/row_index.h"
#include "lib/index/segment/windows.h"
#include "lib/support/base/buffer.h"
#include "lib/support/io/records.h"

namespace tally {

// Each table is read when first needed, then kept. Thread-safe.
class SegmentBody {
 public:
  SegmentBody(std::shared_ptr<const Records> records,
              const format::SegmentHead& head)
      : records_(std::move(records)), head_(head) {}

  const format::SegmentHead& head() const { return head_; }
  const Records& records() const { return *records_; }
  // All that follows the tables.
  uint64_t page_bytes() const {
    return records_->body_bytes() - head_.pages_offset();
  }

  absl::StatusOr<const std::vector<Piece>*> GetPieces() const;
  // These three need a trie.
  absl::StatusOr<const Windows*> GetWindows() const;
  // Finds the window that ends at a row.
  absl::StatusOr<const RowSet*> GetSampleSet() const;
  // The newlines before each window, then all of them.
  absl::StatusOr<const std::vector<uint32_t>*> GetNewlines() const;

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

  absl::Status MissedSample() const {
    return Inconsistent("a walk does not end at its sample");
  }

  void NoteCached(uint64_t bytes) const { cached_bytes_ += bytes; }
  void NotePagesRead(uint64_t pages) const { pages_read_ += pages; }
  uint64_t cached_bytes() const { return cached_bytes_; }
  uint64_t pages_read() const { return pages_read_; }

 private:
  template <typename T, typename Decode>
  absl::StatusOr<std::vector<T>> ReadTable(format::RecordPlace place,
                                           const Decode& decode) const;

  const std::shared_ptr<const Records> records_;
  const format::SegmentHead head_;
  Lazy<std::vector<Piece>> pieces_;
  Lazy<Windows> windows_;
  Lazy<RowSet> sample_set_;
  Lazy<std::vector<uint32_t>> newlines_;
  mutable std::atomic<uint64_t> cached_bytes_ = 0;
  mutable std::atomic<uint64_t> pages_read_ = 0;
};

}  // namespace tally
