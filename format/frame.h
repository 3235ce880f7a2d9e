// After the header, an archive is a sequence of frames:
//
//   label | body | parity shards | shard checksums | label
//
// A frame names no offset, so a plain one may be copied to another archive as
// it is.

#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace tally::format {

inline constexpr std::string_view kLabelMagic = "\x89tlF";
inline constexpr size_t kLabelBytes = 36;
inline constexpr size_t kShardChecksumBytes = 4;

inline constexpr uint32_t kMinShardShift = 8;
inline constexpr uint32_t kMaxShardShift = 12;
// Data and parity together: as many as GF(2^8) has elements.
inline constexpr uint32_t kMaxStripeShards = 256;

enum class FrameKind : uint8_t {
  kSegment = 1,
  kCatalog = 2,
  kCommit = 3,
  kNote = 4,
};

// Fixes the size and place of each part of a frame. The body is cut into
// shards, and the parity shards follow; shard i belongs to stripe i mod
// `stripes`, so a burst of damage spreads over the stripes. All zero but the
// body: no parity.
struct FrameShape {
  uint64_t body_bytes = 0;
  uint32_t stripes = 0;
  uint8_t shard_shift = 0;    // A shard is 2^shard_shift bytes.
  uint8_t stripe_parity = 0;  // Parity shards in each stripe.

  // Whether the spec allows it. The sizes below hold only if it does.
  bool valid() const;

  uint64_t shard_bytes() const { return uint64_t{1} << shard_shift; }
  uint64_t data_shards() const;
  uint64_t parity_shards() const { return uint64_t{stripes} * stripe_parity; }
  // The parity shards and the shard checksums.
  uint64_t parity_bytes() const;
  uint64_t frame_bytes() const {
    return 2 * kLabelBytes + body_bytes + parity_bytes();
  }

  friend bool operator==(const FrameShape&, const FrameShape&) = default;
};

// Is drawn at random for each frame of an encrypted archive.
using FrameId = std::array<char, 24>;

// What a frame's key is derived from, with its size.
struct FrameSeal {
  FrameKind kind{};
  FrameId id{};

  friend bool operator==(const FrameSeal&, const FrameSeal&) = default;
};

struct FramePlace {
  uint64_t offset = 0;
  FrameShape shape;     // Of the stored body.
  FrameSeal seal = {};  // Zero in a plain archive, or if only labels were read.

  uint64_t body_offset() const { return offset + kLabelBytes; }
  uint64_t end() const { return offset + shape.frame_bytes(); }

  friend bool operator==(const FramePlace&, const FramePlace&) = default;
};

struct Label {
  FrameKind kind = FrameKind::kSegment;
  bool closing = false;
  FrameShape shape;
  uint64_t body_checksum = 0;
};

// Nothing unless `bytes` begin with an intact label of a valid shape.
std::optional<Label> DecodeLabel(std::string_view bytes);

// What stands before and after a body in its frame.
struct Wrapping {
  std::string before;
  std::string after;
};

Wrapping WrapBody(FrameKind kind, const FrameShape& shape,
                  std::string_view body);

}  // namespace tally::format
