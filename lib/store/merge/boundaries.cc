#include "lib/store/merge/boundaries.h"

#include <algorithm>
#include <cstdlib>
#include <map>

#include "format/limits.h"
#include "lib/store/write/piece_store.h"

namespace tally {
namespace {

// Cuts are compared by a cost in bytes: the distance from the even size, plus
// these multiples of the bytes that make a segment too large for readers, and
// of those that are separated from their other versions.
constexpr int64_t kOversizeCost = 3;
constexpr int64_t kSeparationCost = 8;

class BoundaryChooser {
 public:
  BoundaryChooser(std::span<const OrderedPiece> order, const Layout& layout)
      : order_(order),
        usual_bytes_(SegmentCapacity(layout)),
        most_bytes_(std::min<int64_t>(int64_t{2} * layout.segment_bytes,
                                      format::kMaxSegmentBytes)),
        most_pieces_(layout.segment_pieces),
        before_(1),
        divided_(1),
        separated_(order.size() + 1) {
    for (const OrderedPiece& piece : order) {
      before_.push_back(before_.back() + piece.length);
    }
    MeasureDivisions();
    MeasureSeparations();
  }

  size_t CutAfter(size_t begin) const {
    const int64_t bytes = before_.back() - before_[begin];
    const size_t pieces = order_.size() - begin;
    const int64_t segments = std::max<int64_t>((bytes - 1) / usual_bytes_,
                                               (pieces - 1) / most_pieces_) +
                             1;
    if (segments == 1) return order_.size();
    const int64_t even = bytes / segments;

    size_t best = begin + 1;
    for (size_t end = best + 1; end <= begin + std::min(pieces, most_pieces_) &&
                                before_[end] - before_[begin] <= most_bytes_;
         ++end) {
      if (Cost(begin, end, even) <= Cost(begin, best, even)) best = end;
    }
    return best;
  }

 private:
  void MeasureDivisions() {
    struct Sides {
      int64_t before = 0;
      int64_t after = 0;
    };
    std::map<uint32_t, Sides> origins;
    for (const OrderedPiece& piece : order_) {
      origins[piece.origin].after += piece.length;
    }
    for (const OrderedPiece& piece : order_) {
      auto& [before, after] = origins[piece.origin];
      const int64_t was = std::min(before, after);
      before += piece.length;
      after -= piece.length;
      divided_.push_back(divided_.back() - was + std::min(before, after));
    }
  }

  void MeasureSeparations() {
    for (size_t begin = 0, end = 0; begin < order_.size(); begin = end) {
      end = begin + 1;
      while (end < order_.size() && order_[end].IsVersionOf(order_[begin]))
        ++end;
      if (before_[end] - before_[begin] <= most_bytes_) {
        for (size_t cut = begin + 1; cut < end; ++cut) {
          separated_[cut] = std::min(before_[cut] - before_[begin],
                                     before_[end] - before_[cut]);
        }
      } else {
        // They must be cut somewhere, but not so as to leave one alone.
        separated_[begin + 1] = order_[begin].length;
      }
    }
  }

  int64_t Cost(size_t begin, size_t end, int64_t even) const {
    const int64_t bytes = before_[end] - before_[begin];
    return std::abs(bytes - even) + (divided_[end] > even / 32 ? even / 4 : 0) +
           kOversizeCost * std::max<int64_t>(bytes - usual_bytes_, 0) +
           kSeparationCost * separated_[end];
  }

  const std::span<const OrderedPiece> order_;
  const int64_t usual_bytes_;
  const int64_t most_bytes_;
  const size_t most_pieces_;
  // For a cut before each piece, and at the end:
  std::vector<int64_t> before_;     // The bytes before it.
  std::vector<int64_t> divided_;    // Those cut off from most of their origin.
  std::vector<int64_t> separated_;  // Those cut off from their other versions.
};

}  // namespace

std::vector<std::span<const OrderedPiece>> CutIntoSegments(
    std::span<const OrderedPiece> order, const Layout& layout) {
  const BoundaryChooser cutter(order, layout);
  std::vector<std::span<const OrderedPiece>> stretches;
  for (size_t begin = 0; begin < order.size();) {
    const size_t end = cutter.CutAfter(begin);
    stretches.push_back(order.subspan(begin, end - begin));
    begin = end;
  }
  return stretches;
}

}  // namespace tally
