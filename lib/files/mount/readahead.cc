#include "lib/files/mount/readahead.h"

#include <algorithm>

#include "absl/container/flat_hash_set.h"

namespace tally {
namespace {

class ReadaheadWindow {
 public:
  ReadaheadWindow(const InodeTable& inodes, const ExtentRange& range)
      : inodes_(inodes),
        range_(range),
        extent_(inodes[range.inode].member->extents[range.extent]),
        seen_{extent_.piece} {}

  std::vector<Slice> Gather(uint64_t bytes) && {
    const uint64_t each_side =
        (bytes - std::min<uint64_t>(bytes, range_.length)) / 2;
    const uint64_t end = uint64_t{range_.offset} + range_.length;
    const uint64_t before = std::min<uint64_t>(each_side, range_.offset);
    const uint64_t after = std::min(each_side, extent_.length - end);
    Keep(extent_, range_.offset - before, before + range_.length + after);
    GatherSide(Side::kAfter, each_side - after);
    GatherSide(Side::kBefore, each_side - before);
    std::ranges::sort(slices_, {}, &Slice::piece);
    return std::move(slices_);
  }

 private:
  enum class Side { kBefore = -1, kAfter = 1 };

  // Counters are unsigned, so either end of a range is passed by exceeding it.
  void GatherSide(Side side, uint64_t room) {
    const auto step = static_cast<uint64_t>(side);
    const auto first = static_cast<uint64_t>(range_.inode);
    for (uint64_t n = first; room > 0 && n - 1 < inodes_.size(); n += step) {
      const auto& extents = inodes_[InodeNumber{n}].member->extents;
      size_t i = side == Side::kAfter ? 0 : extents.size() - 1;
      if (n == first) i = range_.extent;
      for (; room > 0 && i < extents.size(); i += step) {
        const Extent& extent = extents[i];
        if (extent.hole || !seen_.insert(extent.piece).second) continue;
        const uint64_t length = std::min(room, extent.length);
        Keep(extent, side == Side::kAfter ? 0 : extent.length - length, length);
        room -= length;
      }
    }
  }

  void Keep(const Extent& extent, uint64_t offset, uint64_t length) {
    if (extent.piece.segment != extent_.piece.segment) return;
    slices_.push_back({extent.piece.index, static_cast<uint32_t>(offset),
                       static_cast<uint32_t>(length)});
  }

  const InodeTable& inodes_;
  const ExtentRange& range_;
  const Extent& extent_;
  absl::flat_hash_set<PieceId> seen_;
  std::vector<Slice> slices_;
};

}  // namespace

std::vector<Slice> ReadaheadSlices(const InodeTable& inodes,
                                   const ExtentRange& range, uint64_t bytes) {
  return ReadaheadWindow(inodes, range).Gather(bytes);
}

}  // namespace tally
