// A remote source, read through memory.

#pragma once

#include <cstdint>
#include <memory>
#include <mutex>
#include <span>
#include <string>

#include "format/status.h"
#include "lib/include/tally/source.h"
#include "lib/support/io/chunk_cache.h"

namespace tally {

// Asks for no byte that it has, or that another thread has asked for. Joins
// reads that lie close together, and spreads a long one over several
// connections. The bytes that it has read must not change. Remembers no
// failure.
class CachingSource final : public Source {
 public:
  CachingSource(std::shared_ptr<const Source> source,
                std::shared_ptr<ChunkCache> cache);
  ~CachingSource() override;

  // The one that `source` is or reads through, or null if it is local.
  static const CachingSource* Of(const Source& source);

  const std::string& name() const override { return source_->name(); }
  absl::StatusOr<uint64_t> Size() const override { return source_->Size(); }
  absl::Status Read(uint64_t offset, std::span<char> out) const override;
  absl::Status ReadBatch(std::span<const ReadRequest> requests) const override;
  // As of its last request.
  ReadCosts Costs() const override;

  // Whether reading `range` would make no request.
  bool Has(ByteRange range) const { return cache_->Has(id_, range); }

  // Brings `ranges` into memory, in one round. They may not all be needed, so a
  // bad sector or an early end is left for the read that meets it.
  absl::StatusOr<PinnedChunks> Prefetch(
      std::span<const ByteRange> ranges) const;

 private:
  absl::StatusOr<PinnedChunks> Fetch(std::span<const ByteRange> ranges) const;

  const std::shared_ptr<const Source> source_;
  const std::shared_ptr<ChunkCache> cache_;
  const uint64_t id_;
  mutable std::mutex costs_mutex_;
  mutable ReadCosts costs_;
};

}  // namespace tally
