#include "lib/index/segment/line_trie/invert.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <variant>
#include <vector>

#include "format/bytes.h"
#include "lib/index/segment/bwt/lf_mapping.h"
#include "lib/index/segment/bwt/move_walks.h"
#include "lib/support/base/parallel.h"

namespace tally {
namespace {

// One thread's walks, each through the lines of a window. They take turns, so
// that their cache misses overlap.
class LineFollower {
 public:
  LineFollower(const Links& links, std::span<const PlacedLines> windows,
               char* text, std::atomic<size_t>& taken)
      : links_(links), windows_(windows), text_(text), taken_(taken) {}

  // Returns false if a window disagrees with the tables.
  bool Run(uint32_t most_lanes) {
    uint32_t busy = 0;
    while (busy < std::min(most_lanes, kLanes) && Start(lanes_[busy])) ++busy;
    while (busy > 0) {
      for (uint32_t i = 0; i < busy; ++i) {
        Lane& lane = lanes_[i];
        if (Follow(lane)) [[likely]] {
          continue;
        }
        if (!Finish(lane)) return false;
        if (!Start(lane)) lane = lanes_[--busy];
      }
    }
    return true;
  }

 private:
  static constexpr uint32_t kLanes = 64;
  static constexpr uint32_t kLookAhead = 32;
  static constexpr uint16_t kLoneNewline = '\n' << 8 | '\n';

  struct Lane {
    uint32_t row;
    uint32_t line;
    uint32_t next;  // In the text.
    uint32_t end;
    const LineWindow* window;
  };

  bool Start(Lane& lane) {
    const size_t index = taken_++;
    if (index >= windows_.size()) return false;
    const auto& [window, destination] = windows_[index];
    lane = {window.lines.begin, window.lines.begin, destination,
            destination + window.length, &window};
    return true;
  }

  // Follows one link, unless the window's last two bytes are all that is left.
  // Lines end too often for a branch on that.
  [[gnu::always_inline]] bool Follow(Lane& lane) const {
    const uint32_t link = links_.data()[lane.row];
    if (lane.next + 2 >= lane.end || link > Links::kRowMask) return false;
    const uint16_t bytes = links_.BytesBefore(link);
    format::Store(bytes, text_ + lane.next);
    lane.next += 2 - (bytes == kLoneNewline);
    const bool ends = link > links_.sink();
    lane.line += ends;
    lane.row =
        std::min(link ^ ((link ^ lane.line) & -uint32_t{ends}), links_.sink());
    __builtin_prefetch(links_.data() + lane.row);
    __builtin_prefetch(text_ + lane.next + kLookAhead);
    return true;
  }

  // Takes the last steps, which must not write past the window.
  bool Finish(Lane& lane) const {
    const LineWindow& window = *lane.window;
    while (lane.next < lane.end) {
      const uint32_t link = links_.data()[lane.row];
      const uint32_t row = link & Links::kRowMask;
      const uint16_t bytes = links_.BytesBefore(row);
      const bool one = link != row || bytes == kLoneNewline;
      if (row == links_.sink() || lane.next + 2 - one > lane.end) return false;
      if (!one) text_[lane.next++] = static_cast<char>(bytes);
      text_[lane.next++] = static_cast<char>(bytes >> 8);
      lane.row = row;
      if (row > links_.sink()) lane.row = std::min(++lane.line, links_.sink());
    }
    const bool ends_line = text_[lane.end - 1] == '\n';
    if (!window.open) return ends_line && lane.line == window.lines.end;
    return !ends_line && lane.line + 1 == window.lines.end &&
           lane.row < links_.sink() && links_.data()[lane.row] == links_.sink();
  }

  const Links& links_;
  const std::span<const PlacedLines> windows_;
  char* const text_;
  std::atomic<size_t>& taken_;
  std::array<Lane, kLanes> lanes_;
};

absl::StatusOr<Buffer<char>> SpellLines(const SegmentBody& body,
                                        const Links& links,
                                        std::span<const PlacedLines> windows,
                                        uint32_t bytes, int threads) {
  Buffer<char> text(bytes);
  std::atomic<size_t> taken = 0;
  RETURN_IF_ERROR(ParallelFor(threads, threads, [&](size_t) {
    return LineFollower(links, windows, text.data(), taken)
                   .Run(windows.size() / threads + 1)
               ? absl::OkStatus()
               : MisplacedLine(body);
  }));
  return text;
}

absl::StatusOr<Buffer<char>> SpellLines(const SegmentBody& body,
                                        MoveTable& moves,
                                        std::span<const PlacedLines> windows,
                                        uint32_t bytes, int threads) {
  moves.FreeRuns();
  Buffer<char> text(bytes);
  std::vector<MoveWalk> walks;
  walks.reserve(windows.size());
  for (const auto& [window, destination] : windows) {
    walks.push_back({window.lines.begin, window.lines.begin, destination,
                     destination + window.length});
  }
  RETURN_IF_ERROR(FollowMoves(moves, walks, text.data(), threads));
  for (size_t i = 0; i < walks.size(); ++i) {
    const auto [row, line, next, end] = walks[i];
    const LineWindow& window = windows[i].window;
    if (next != end || (text[end - 1] == '\n') == window.open ||
        line + window.open != window.lines.end ||
        (window.open && moves.Find(row)->size != 0)) {
      return MisplacedLine(body);
    }
  }
  return text;
}

}  // namespace

absl::StatusOr<Buffer<char>> InvertLines(const Pages& pages,
                                         std::span<const PlacedLines> windows,
                                         uint32_t bytes, int threads) {
  ASSIGN_OR_RETURN(LfMapping mapping, DecodeLfMapping(pages, threads));
  return std::visit(
      [&](auto& form) {
        return SpellLines(pages.body(), form, windows, bytes, threads);
      },
      mapping);
}

}  // namespace tally
