// Inverts a piece trie's BWT, by following links or moves from the samples.

#pragma once

#include <cstdint>
#include <span>

#include "format/status.h"
#include "lib/index/segment/body.h"
#include "lib/index/segment/bwt/links.h"
#include "lib/index/segment/bwt/pages.h"
#include "lib/index/segment/piece_trie/windows.h"
#include "lib/index/segment/ranges.h"
#include "lib/support/base/buffer.h"

namespace tally {

// Writes each window at its destination in `text`. If the links have hits, also
// tells `found` where the walks passed them: a hit after n bytes of `text`, in
// piece p, is n + p.
absl::Status InvertWindows(const SegmentBody& body, const Links& links,
                           std::span<const PlacedWindow> windows, char* text,
                           BitSet* found, int threads);

// Gives `bytes` of text with each window at its destination, by links or by
// moves.
absl::StatusOr<Buffer<char>> InvertPieces(const Pages& pages,
                                          std::span<const PlacedWindow> windows,
                                          uint32_t bytes, int threads);

}  // namespace tally
