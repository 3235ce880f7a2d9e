// What to keep of a segment when there is no room for all of it.
//
// A walk over a tree may draw on many segments by turns, as pack sorts contents
// by weight and add puts changes apart. If whole segments drove each other out
// of the cache, each file would cost a decode. So each segment keeps just its
// part of the text around the reader, and those parts fit side by side.

#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "lib/files/mount/inode_table.h"
#include "lib/index/segment/segment.h"

namespace tally {

// Some bytes of one extent of a file. It is not a hole.
struct Portion {
  InodeNumber inode;
  size_t extent = 0;
  uint32_t offset = 0;  // In the extent.
  uint32_t length = 0;
};

// Of the `bytes` of text nearest to `portion` in order of path, the slices that
// lie in its segment: one for each piece, ascending. They include the portion.
// Some tools walk a directory backwards, so half is taken from either side.
std::vector<Slice> Neighbourhood(const InodeTable& inodes,
                                 const Portion& portion, uint64_t bytes);

}  // namespace tally
