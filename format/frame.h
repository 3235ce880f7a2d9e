// After the header, an archive is a sequence of frames. Each wraps a body of
// records in two labels and Reed-Solomon parity.

#pragma once

#include <cstdint>

namespace tally::format {

enum class FrameKind : uint8_t { kSegment = 1, kCatalog = 2, kCommit = 3 };

// Fixes the size and place of each part of a frame.
struct FrameShape {
  uint64_t body_bytes = 0;
  uint8_t shard_shift = 0;    // A shard is 2^shard_shift bytes.
  uint8_t parity_shards = 0;  // In each stripe.

  uint64_t frame_bytes() const;

  friend bool operator==(const FrameShape&, const FrameShape&) = default;
};

struct FramePlace {
  uint64_t offset = 0;
  FrameShape shape;

  uint64_t end() const { return offset + shape.frame_bytes(); }

  friend bool operator==(const FramePlace&, const FramePlace&) = default;
};

}  // namespace tally::format
