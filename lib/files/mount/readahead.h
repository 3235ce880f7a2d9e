// What to cache of a segment when there is no room for all of it.
//
// Reading a tree in order may alternate between many segments, as pack groups
// contents by weight and add writes new segments. If whole segments evicted
// each other, each file would cost a decode. So each segment keeps only its
// part of a window of text around the read, and those parts fit together.

#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "lib/files/mount/inode_table.h"
#include "lib/index/segment/segment.h"

namespace tally {

// Some bytes of one extent of a file. It is not a hole.
struct ExtentRange {
  InodeNumber inode;
  size_t extent = 0;
  uint32_t offset = 0;  // In the extent.
  uint32_t length = 0;
};

// Of the `bytes` of text nearest to `range` in order of path, the slices that
// lie in its segment: one for each piece, ascending. They include the range.
// Some tools walk a directory backwards, so half is taken from either side.
std::vector<Slice> ReadaheadSlices(const InodeTable& inodes,
                                   const ExtentRange& range, uint64_t bytes);

}  // namespace tally
