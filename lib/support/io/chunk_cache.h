// Bytes that have been fetched from remote sources, or are on their way.

#pragma once

#include <cstdint>
#include <future>
#include <list>
#include <map>
#include <memory>
#include <mutex>
#include <span>
#include <utility>
#include <vector>

#include "format/status.h"
#include "lib/support/base/buffer.h"

namespace tally {

struct ByteRange {
  uint64_t begin = 0;
  uint64_t end = 0;

  uint64_t size() const { return end - begin; }
  friend bool operator==(const ByteRange&, const ByteRange&) = default;
};

class ChunkCache;

// What one request fetches.
class Chunk {
 public:
  Chunk(uint64_t source, ByteRange range, std::shared_future<absl::Status> read)
      : key_(source, range.begin),
        bytes_(range.size()),
        read_(std::move(read)) {}

  ByteRange range() const { return {key_.second, key_.second + bytes_.size()}; }
  std::span<char> bytes() { return bytes_; }
  // Waits for the request, and tells how it ended.
  absl::Status Await() const { return read_.get(); }

 private:
  friend class ChunkCache;

  const std::pair<uint64_t, uint64_t> key_;  // The source and the offset.
  Buffer<char> bytes_;
  const std::shared_future<absl::Status> read_;
  // The cache's mutex guards these.
  bool listed_ = true;
  int pins_ = 0;
  std::list<Chunk*> entry_ = {this};  // In the idle list while it has no pins.
  std::list<Chunk*>::iterator place_ = entry_.begin();
};

// Keeps chunks in their cache for as long as it lives.
class PinnedChunks {
 public:
  PinnedChunks() = default;
  PinnedChunks(PinnedChunks&&) noexcept = default;
  PinnedChunks& operator=(PinnedChunks&& other) noexcept {
    cache_.swap(other.cache_);
    chunks_.swap(other.chunks_);
    return *this;
  }
  ~PinnedChunks();

  // They may overlap.
  std::span<const std::shared_ptr<Chunk>> chunks() const { return chunks_; }
  uint64_t bytes() const;

 private:
  friend class ChunkCache;

  std::shared_ptr<ChunkCache> cache_;
  std::vector<std::shared_ptr<Chunk>> chunks_;
};

// Serves any number of sources. Of the chunks that are not pinned, it keeps
// those used last. Thread-safe.
class ChunkCache : public std::enable_shared_from_this<ChunkCache> {
 public:
  explicit ChunkCache(uint64_t idle_bytes) : most_idle_bytes_(idle_bytes) {}

  uint64_t NewSource();
  void RemoveSource(uint64_t source);

  // Whether every byte of `range` is here or on its way.
  bool Has(uint64_t source, ByteRange range) const;

  // How the bytes that are missing become requests.
  struct Requests {
    uint64_t gap_bytes = 0;   // Ranges this close are joined.
    uint64_t most_bytes = 0;  // A longer one is split.
    std::shared_future<absl::Status> outcome;
  };
  // Pins chunks that cover `ranges`. Those that it had to make are also put in
  // `made`. The caller must fill them, or Discard them, and set the outcome.
  PinnedChunks Pin(uint64_t source, std::span<const ByteRange> ranges,
                   const Requests& requests, std::vector<Chunk*>& made);
  void Discard(std::span<Chunk* const> chunks);

 private:
  friend class PinnedChunks;
  using Key = std::pair<uint64_t, uint64_t>;
  using Chunks = std::map<Key, std::shared_ptr<Chunk>>;

  // The first chunk that ends after `offset`, or one of a later source.
  Chunks::const_iterator FirstAfter(uint64_t source, uint64_t offset) const;
  // Calls `found` for each chunk in `range`, and `missing` for each gap.
  template <typename Found, typename Missing>
  void Survey(uint64_t source, ByteRange range, const Found& found,
              const Missing& missing) const;
  void AddPin(const std::shared_ptr<Chunk>& chunk, PinnedChunks& pinned);
  void Unpin(std::span<const std::shared_ptr<Chunk>> chunks);
  void Erase(Chunk& chunk);
  // Erases the chunks that begin within `range`.
  void EraseWithin(uint64_t source, ByteRange range);

  const uint64_t most_idle_bytes_;
  mutable std::mutex mutex_;  // Guards all below.
  uint64_t sources_ = 0;
  Chunks chunks_;           // Those of one source are disjoint.
  std::list<Chunk*> idle_;  // The one used last is first.
  uint64_t idle_bytes_ = 0;
};

}  // namespace tally
