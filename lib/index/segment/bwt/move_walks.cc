#include "lib/index/segment/bwt/move_walks.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <cstring>

#include "format/page_kernels.h"
#include "lib/support/base/parallel.h"

namespace tally {
namespace {

// One thread's walks. They take turns, so that their cache misses overlap. A
// round has two halves, and each starts to fetch what the other reads.
class MoveFollower {
 public:
  MoveFollower(const MoveTable& table, std::span<MoveWalk> walks, char* text,
               std::atomic<size_t>& taken)
      : table_(table), walks_(walks), text_(text), taken_(taken) {}

  void Run(size_t most_lanes) {
    size_t busy = 0;
    while (busy < std::min(most_lanes, kLanes) && Start(lanes_[busy])) ++busy;
    while (busy > 0) {
      for (Lane& lane : std::span(lanes_).first(busy)) {
        lane.move = table_.Find(lane.walk.row);
        __builtin_prefetch(lane.move);
        std::memcpy(lane.to, lane.from, Move::kMostBytes);
      }
      for (size_t i = busy; i-- > 0;) {
        Lane& lane = lanes_[i];
        if (Follow(lane) || FollowNearEnd(lane)) [[likely]] {
          continue;
        }
        *lane.home = lane.walk;
        if (Start(lane)) continue;
        // Its `from` may point into the lane that it leaves.
        lane = lanes_[--busy];
        std::memcpy(lane.to, lane.from, Move::kMostBytes);
        CopyNothing(lane);
      }
    }
  }

 private:
  static constexpr size_t kLanes = 64;

  struct Lane {
    MoveWalk walk;
    MoveWalk* home;
    const Move* move;
    // The last move's bytes, which are still to be copied.
    const char* from;
    char* to;
    // That move. Reading past one in the table may touch another cache line.
    std::array<Move, Move::kMostBytes / sizeof(Move)> last;
  };

  bool Start(Lane& lane) {
    const size_t index = taken_++;
    if (index >= walks_.size()) return false;
    lane.home = &walks_[index];
    lane.walk = *lane.home;
    CopyNothing(lane);
    return true;
  }

  void CopyNothing(Lane& lane) {
    lane.from = spare_.data();
    lane.to = spare_.data() + Move::kMostBytes;
  }

  // Has more bytes copied than the move has, so it declines near the end.
  [[gnu::always_inline]] bool Follow(Lane& lane) const {
    MoveWalk& walk = lane.walk;
    if (walk.end - walk.next < Move::kMostBytes || lane.move->size == 0) {
      return false;
    }
    lane.last[0] = *lane.move;
    lane.from = lane.move->bytes(lane.last.data());
    lane.to = text_ + walk.next;
    __builtin_prefetch(lane.from);
    __builtin_prefetch(lane.to + 2 * Move::kMostBytes, 1);
    Advance(walk, *lane.move);
    return true;
  }

  bool FollowNearEnd(Lane& lane) {
    MoveWalk& walk = lane.walk;
    const Move& move = *lane.move;
    const uint32_t size = std::min<uint32_t>(move.size, walk.end - walk.next);
    std::memcpy(text_ + walk.next, move.bytes(&move), size);
    CopyNothing(lane);
    if (size == 0 || size < move.size) return false;
    Advance(walk, move);
    return walk.next < walk.end;
  }

  [[gnu::always_inline]] void Advance(MoveWalk& walk, Move move) const {
    const uint32_t row = walk.row + move.shift;
    const bool ends_line = row >= table_.row_count();
    walk.next += move.size;
    walk.line += ends_line;
    walk.row = std::min(row ^ ((row ^ walk.line) & -uint32_t{ends_line}),
                        table_.row_count() - 1);
    table_.Prefetch(walk.row);
  }

  const MoveTable& table_;
  const std::span<MoveWalk> walks_;
  char* const text_;
  std::atomic<size_t>& taken_;
  std::array<Lane, kLanes> lanes_{};
  std::array<char, size_t{2} * Move::kMostBytes> spare_{};
};

}  // namespace

absl::Status FollowMoves(const MoveTable& table, std::span<MoveWalk> walks,
                         char* text, int threads) {
  std::atomic<size_t> taken = 0;
  return ParallelFor(threads, threads, [&](size_t) {
    format::WithActiveIsa([&] {
      MoveFollower(table, walks, text, taken).Run(walks.size() / threads + 1);
    });
    return absl::OkStatus();
  });
}

}  // namespace tally
