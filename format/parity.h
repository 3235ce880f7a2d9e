// Reed-Solomon parity over a frame's body. Shard checksums tell which shards
// are damaged, so each parity shard makes up for one lost shard of its stripe.

#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "format/frame.h"

namespace tally::format {

inline constexpr uint32_t kDefaultParityPpm = 10'000;
inline constexpr uint32_t kMaxParityPpm = 1'000'000;

// A frame with any parity survives damage to this many consecutive bytes.
inline constexpr uint64_t kBurstBytes = 4096;

// Spends about `parity_ppm` millionths of the body on parity, and more if it
// takes more to survive a burst. None for zero.
FrameShape ChooseShape(uint64_t body_bytes, uint32_t parity_ppm);

// The parity shards, then the checksums of all the shards.
std::string MakeParity(const FrameShape& shape, std::string_view body);

// What a range of the body should be.
struct Patch {
  uint64_t offset = 0;
  std::string bytes;
};

// The damaged shards of `body` that `parity` can restore, by offset. A stripe
// that has lost too many is left as it is.
std::vector<Patch> FindPatches(const FrameShape& shape, std::string_view body,
                               std::string_view parity);

// `own` and `other` are two copies of a frame, from the start of its body. Each
// damaged shard and shard checksum of `own` is replaced, if `other` has it.
void MergeShards(const FrameShape& shape, std::span<char> own,
                 std::string_view other);

}  // namespace tally::format
