// Text for readers whose next read cannot be known.
//
// Walking the FM-index to a few bytes takes milliseconds. Decoding their
// segment takes a hundred times as long, and then its text can be cached.
// DecodeAccount chooses between them.

#pragma once

#include <condition_variable>
#include <cstdint>
#include <list>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "lib/files/mount/inode_table.h"
#include "lib/files/mount/readahead.h"
#include "lib/index/segment/decode_account.h"
#include "lib/store/read/archive.h"

namespace tally {

// Decodes one segment at a time, on all its threads, and once for all who wait
// for it. Short walks and cached text wait for nothing. Thread-safe.
class TextCache {
 public:
  struct Stats {
    uint64_t walks = 0;
    uint64_t decodes = 0;
    uint64_t cached_bytes = 0;
  };

  // The archive and the table must outlive it. It caches `capacity` bytes. A
  // decode needs `working_memory` beside the text that it gives.
  TextCache(const Archive& archive, const InodeTable& inodes, uint64_t capacity,
            uint64_t working_memory, int threads)
      : archive_(archive),
        inodes_(inodes),
        capacity_(capacity),
        working_memory_(working_memory),
        threads_(threads) {}

  // Appends the range to `out`. Fails only if damage touches the records that
  // a walk to it reads.
  absl::Status Read(const ExtentRange& range, std::string& out);

  Stats stats() const;

 private:
  struct Decoded {
    SegmentId segment;
    std::vector<Slice> slices;  // One for each piece, ascending.
    Texts texts;

    std::optional<std::string_view> Find(Slice slice) const;
  };
  using LruList = std::list<std::shared_ptr<const Decoded>>;

  struct SegmentState {
    DecodeAccount account;
    bool damaged = false;
    std::optional<LruList::iterator> decoded;
  };

  absl::Status Walk(const Segment& segment, Slice slice, std::string& out);
  absl::StatusOr<std::shared_ptr<const Decoded>> Decode(
      const Segment& segment, const ExtentRange& range, bool whole) const;

  // These need the lock. The first releases it while it decodes.
  void Fill(const Segment& segment, const ExtentRange& range,
            SegmentState& state, std::unique_lock<std::mutex>& lock);
  bool ShouldDecode(const Segment& segment, const SegmentState& state,
                    uint64_t bytes) const;
  void Drop(SegmentState& state);

  const Archive& archive_;
  const InodeTable& inodes_;
  const uint64_t capacity_;
  const uint64_t working_memory_;
  const int threads_;

  // Expanding a segment needs much memory, so one walk at a time may do it.
  std::mutex expanding_;

  mutable std::mutex mutex_;  // Guards all below.
  std::map<SegmentId, SegmentState> states_;
  LruList lru_;  // Latest first.
  const SegmentState* decoding_ = nullptr;
  std::condition_variable decode_ended_;
  uint64_t hit_bytes_ = 0;  // Since the last decode.
  Stats stats_;
};

}  // namespace tally
