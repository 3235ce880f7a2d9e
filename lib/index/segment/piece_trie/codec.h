// Format 1's trie: the BWT of whole pieces, with sampled rows to tell where a
// row lies in the text.

#pragma once

#include <memory>

#include "lib/index/segment/segment.h"

namespace tally {

std::unique_ptr<Segment> OpenPieceTrie(std::unique_ptr<const SegmentBody> body);

}  // namespace tally
