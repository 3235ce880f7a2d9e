// The catalog of one change.

#pragma once

#include <array>
#include <atomic>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "format/catalog.h"
#include "lib/support/io/records.h"

namespace tally {

// Its entries include removals. Reads nothing until asked. Thread-safe.
class CatalogLayer {
 public:
  using Page = std::shared_ptr<const std::vector<Member>>;

  explicit CatalogLayer(std::shared_ptr<const Records> records)
      : records_(std::move(records)) {}

  absl::StatusOr<const format::CatalogHead*> Head() const;

  bool remote() const { return records_->remote(); }
  // Fetches the head of a remote layer. With `small_whole`, fetches all of one
  // that takes less time to arrive than another round would.
  absl::Status Prefetch(bool small_whole) const;

  // The one page that could hold `path`.
  absl::StatusOr<size_t> PageFor(std::string_view path) const;

  // Pages that have been read together, and are decoded when needed.
  struct Batch {
    std::vector<uint32_t> pages;
    Payloads payloads;
  };
  static constexpr size_t kMostBatchPages = 64;

  // Reads those of `pages` (ascending) that are not cached. If any is damaged
  // the batch is empty, and ReadPage finds out which.
  absl::StatusOr<Batch> ReadBatch(std::span<const uint32_t> pages) const;

  // From the cache, or from `batch`, or else by a read of its own.
  absl::StatusOr<Page> ReadPage(size_t page, const Batch& batch = {}) const;

  absl::StatusOr<std::optional<Member>> Find(std::string_view path) const;

  absl::StatusOr<std::vector<format::PieceUse>> ReadUses(
      SegmentId segment) const;
  // The pages that refer to any of `pieces`. Both ascend.
  absl::StatusOr<std::vector<uint32_t>> PagesUsing(
      SegmentId segment, std::span<const uint32_t> pieces) const;

 private:
  struct Slot {
    size_t page = 0;
    Page members;
  };

  Page Cached(size_t page) const;
  uint64_t LikelyHeadBytes() const;
  // Reads records. Where remote reads follow one another, it fetches ever more
  // beyond them.
  absl::StatusOr<Payloads> Read(
      std::span<const format::RecordPlace> places) const;

  const std::shared_ptr<const Records> records_;

  mutable std::atomic<uint64_t> fetched_end_ = 0;
  mutable std::atomic<uint64_t> fetched_bytes_ = 0;
  mutable std::atomic<bool> has_head_ = false;

  mutable std::mutex mutex_;  // Guards all below.
  mutable std::string head_payload_;
  mutable std::optional<format::CatalogHead> head_;
  mutable std::array<Slot, 32> cache_;
};

}  // namespace tally
