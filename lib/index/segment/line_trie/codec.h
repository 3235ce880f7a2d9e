// The line trie: the BWT of a segment's lines, each a string of its own.
//
// Row i is the start of line i. So a walk back from a hit extracts the start of
// its line and arrives at its number, and no samples are needed.

#pragma once

#include <memory>

#include "lib/index/segment/segment.h"

namespace tally {

std::unique_ptr<Segment> OpenLineTrie(std::unique_ptr<const SegmentBody> body);

}  // namespace tally
