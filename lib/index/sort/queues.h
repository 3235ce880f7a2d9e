// Many queues of entries in one pool of memory. What one queue has finished
// with goes to the next that grows, while it is still in the cache.

#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <span>
#include <utility>

#include "lib/support/base/buffer.h"

namespace tally::sorting {

template <size_t kQueues>
class Queues {
 public:
  // At most `capacity` entries wait at once, in at most `used` of the queues.
  Queues(uint32_t capacity, uint32_t used)
      : shift_(std::clamp<int>(std::bit_width(capacity) - 12, 4, 12)),
        mask_((1U << shift_) - 1),
        links_((capacity >> shift_) + 2 * used + 2),
        pool_(links_.size() << shift_) {}

  // Must come before a queue's first use.
  void Open(size_t queue) {
    heads_[queue] = tails_[queue] = TakeChunk() << shift_;
  }

  // Appends `entry` if `wanted`, with no branch on that.
  void Push(size_t queue, uint32_t entry, bool wanted = true) {
    const size_t tail = tails_[queue];
    pool_[tail] = entry;
    __builtin_prefetch(pool_.data() + tail + kAhead);
    tails_[queue] = tail + wanted;
    if ((tail & mask_) + wanted > mask_) [[unlikely]]
      Extend(queue);
  }

  void Append(size_t queue, std::span<const uint32_t> entries) {
    while (!entries.empty()) {
      const size_t free = mask_ + 1 - (tails_[queue] & mask_);
      const size_t count = std::min(free, entries.size());
      std::copy_n(entries.data(), count, &pool_[tails_[queue]]);
      tails_[queue] += count;
      entries = entries.subspan(count);
      if (count == free) Extend(queue);
    }
  }

  // Hands over spans of entries, oldest first, until there are none. `take` may
  // push to any queue.
  template <typename Take>
  void Drain(size_t queue, Take take) {
    for (uint32_t head = heads_[queue]; head != tails_[queue];) {
      const uint32_t chunk = head >> shift_;
      const bool is_full = chunk != tails_[queue] >> shift_;
      const uint32_t end = is_full ? (head | mask_) + 1 : tails_[queue];
      take(std::span<const uint32_t>(&pool_[head], end - head));
      head = end;
      if (is_full) {
        head = links_[chunk].next << shift_;
        ReleaseChunk(chunk);
      }
    }
    heads_[queue] = tails_[queue];
  }

  // The same, newest first, for a queue that has not been drained before and
  // is not used again.
  template <typename Take>
  void DrainBackwards(size_t queue, Take take) {
    uint32_t size = tails_[queue] & mask_;
    for (uint32_t chunk = tails_[queue] >> shift_;; size = mask_ + 1) {
      const std::span<uint32_t> entries(&pool_[chunk << shift_], size);
      std::reverse(entries.begin(), entries.end());
      take(entries);
      const uint32_t previous = links_[chunk].previous;
      ReleaseChunk(chunk);
      if (chunk == heads_[queue] >> shift_) return;
      chunk = previous;
    }
  }

 private:
  static constexpr uint32_t kNoChunk = ~0U;
  static constexpr size_t kAhead = 32;

  struct Links {
    uint32_t next;
    uint32_t previous;
  };

  uint32_t TakeChunk() {
    if (released_ == kNoChunk) return untouched_++;
    return std::exchange(released_, links_[released_].next);
  }

  void ReleaseChunk(uint32_t chunk) {
    links_[chunk].next = std::exchange(released_, chunk);
  }

  [[gnu::noinline]] void Extend(size_t queue) {
    const uint32_t full = (tails_[queue] - 1) >> shift_;
    const uint32_t chunk = TakeChunk();
    links_[full].next = chunk;
    links_[chunk].previous = full;
    tails_[queue] = chunk << shift_;
  }

  // The pool is cut into chunks of 2^shift_ entries.
  const size_t shift_;
  const size_t mask_;
  Buffer<Links> links_;
  Buffer<uint32_t> pool_;
  uint32_t released_ = kNoChunk;
  uint32_t untouched_ = 0;
  std::array<uint32_t, kQueues> heads_;
  std::array<uint32_t, kQueues> tails_;
};

}  // namespace tally::sorting
