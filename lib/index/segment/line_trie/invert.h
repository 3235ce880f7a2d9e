// Inverts a line trie's BWT, by links or by moves from each line's start.

#pragma once

#include <cstdint>
#include <span>

#include "format/status.h"
#include "lib/index/segment/bwt/pages.h"
#include "lib/index/segment/line_trie/line_map.h"
#include "lib/support/base/buffer.h"

namespace tally {

// A window, and where its bytes go in some buffer.
struct PlacedLines {
  LineWindow window;
  uint32_t destination = 0;
};

// Gives `bytes` of text with each window at its destination, and checks that
// each has its lines and its length.
absl::StatusOr<Buffer<char>> InvertLines(const Pages& pages,
                                         std::span<const PlacedLines> windows,
                                         uint32_t bytes, int threads);

}  // namespace tally
