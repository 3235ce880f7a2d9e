// Inverts a piece trie's BWT, by following its links from the samples.

#pragma once

#include <span>

#include "format/status.h"
#include "lib/index/segment/body.h"
#include "lib/index/segment/bwt/links.h"
#include "lib/index/segment/piece_trie/windows.h"
#include "lib/index/segment/ranges.h"

namespace tally {

// Writes each window at its destination in `text`. If the links have hits, also
// tells `found` where the walks passed them: a hit after n bytes of `text`, in
// piece p, is n + p.
absl::Status InvertWindows(const SegmentBody& body, const Links& links,
                           std::span<const PlacedWindow> windows, char* text,
                           BitSet* found, int threads);

}  // namespace tally
