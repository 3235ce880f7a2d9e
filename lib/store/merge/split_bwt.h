// Splits a BWT into several, each with some of its pieces. Rows keep their
// order when others are taken out, so nothing is sorted.

#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "format/status.h"
#include "lib/index/sort/rows.h"
#include "lib/support/base/buffer.h"

namespace tally {

// The text is the pieces end to end.
struct BwtAndText {
  Rows rows;
  Buffer<char> text;
};

inline constexpr uint32_t kDropPiece = UINT32_MAX;

// Sends piece i to the BWT numbered `targets[i]`, or drops it. Each result is
// what SortRows gives for its text and `stride_shift`, whatever the stride of
// `rows`. DataLoss if a kept piece's cycle misses its samples.
absl::StatusOr<std::vector<BwtAndText>> SplitBwt(
    Rows rows, std::span<const uint32_t> targets, uint32_t stride_shift);

// The peak for `text_bytes`, with the argument and the results.
uint64_t SplitMemory(uint64_t text_bytes);

}  // namespace tally
