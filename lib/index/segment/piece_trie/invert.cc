#include "lib/index/segment/piece_trie/invert.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <cstring>
#include <variant>
#include <vector>

#include "lib/index/segment/bwt/lf_mapping.h"
#include "lib/index/segment/bwt/move_walks.h"
#include "lib/index/segment/bwt/runs.h"
#include "lib/index/segment/piece_trie/tables.h"
#include "lib/support/base/parallel.h"

namespace tally {
namespace {

// One thread's walks. They advance in rounds: first every lane follows the same
// number of links, with nothing to test; then each writes out its bytes.
class WindowFollower {
 public:
  WindowFollower(const Links& links, char* text, BitSet* found)
      : links_(links), text_(text), found_(found) {}

  // Returns false if a walk does not end at its sample.
  bool Run(std::span<const PlacedWindow> windows, std::atomic<size_t>& taken) {
    while (true) {
      const size_t first = taken.fetch_add(kLanes - busy_);
      for (size_t i = first; i < windows.size() && busy_ < kLanes; ++i) {
        Start(windows[i]);
      }
      if (busy_ == 0) return true;
      Follow();
      if (!WriteOut()) return false;
    }
  }

 private:
  static constexpr uint32_t kLanes = 128;
  static constexpr uint32_t kRoundLinks = 32;

  struct Walk {
    const Window* window;
    uint32_t destination;
    uint32_t bytes_left;
  };

  void Start(const PlacedWindow& placed) {
    const Window& window = placed.window;
    __builtin_prefetch(links_.data() + window.start_row);
    rows_[busy_] = window.start_row;
    walks_[busy_++] = {&window, placed.destination, window.length};
    if (found_ != nullptr && links_.hits()->Has(window.end_row)) {
      found_->Add(placed.destination + window.length + window.piece);
    }
  }

  // A lane that passes the end of its window does no harm.
  void Follow() {
    const uint32_t most_bytes =
        std::ranges::max(std::span(walks_).first(busy_), {}, &Walk::bytes_left)
            .bytes_left;
    const uint32_t steps = std::min((most_bytes + 1) / 2, kRoundLinks);
    const uint32_t* const links = links_.data();
    const uint32_t busy = busy_;
    for (uint32_t step = 0; step < steps; ++step) {
      for (uint32_t lane = 0; lane < busy; ++lane) {
        const uint32_t link = links[rows_[lane]];
        const uint32_t row = link & Links::kRowMask;
        __builtin_prefetch(links + row);
        rows_[lane] = row;
        followed_[step][lane] = link;
        pairs_[lane][step] = links_.BytesBefore(row);
      }
    }
  }

  bool WriteOut() {
    uint32_t kept = 0;
    for (uint32_t lane = 0; lane < busy_; ++lane) {
      Walk walk = walks_[lane];
      const uint32_t bytes = std::min(walk.bytes_left, 2 * kRoundLinks);
      if (found_ != nullptr) ReportHits(lane, (bytes + 1) / 2);
      if (bytes == walk.bytes_left) {
        if (!Finish(lane)) return false;
        continue;
      }
      std::memcpy(text_ + walk.destination, &pairs_[lane], sizeof pairs_[lane]);
      walk.destination += bytes;
      walk.bytes_left -= bytes;
      rows_[kept] = rows_[lane];
      walks_[kept++] = walk;
    }
    busy_ = kept;
    return true;
  }

  bool Finish(uint32_t lane) {
    const auto [window, destination, bytes] = walks_[lane];
    const uint32_t last = (bytes - 1) / 2;
    const bool odd = bytes % 2 == 1;
    if (odd) pairs_[lane][last] >>= 8;
    std::memcpy(text_ + destination, &pairs_[lane], bytes);
    return (followed_[last][lane] & (Links::kRowMask | Links::kOneStep)) ==
           (window->end_row | (odd ? Links::kOneStep : 0));
  }

  void ReportHits(uint32_t lane, uint32_t steps) {
    const uint32_t first =
        walks_[lane].destination + walks_[lane].window->piece;
    for (uint32_t step = 0; step < steps; ++step) {
      const uint32_t hits = followed_[step][lane] >> Links::kHitShift;
      if ((hits & 1) != 0) found_->Add(first + 2 * step);
      if ((hits & 2) != 0) found_->Add(first + 2 * step + 1);
    }
  }

  const Links& links_;
  char* const text_;
  BitSet* const found_;
  uint32_t busy_ = 0;
  std::array<uint32_t, kLanes> rows_;
  std::array<Walk, kLanes> walks_;
  std::array<std::array<uint32_t, kLanes>, kRoundLinks> followed_;
  std::array<std::array<uint16_t, kRoundLinks>, kLanes> pairs_;
};

// Whether each walk reaches its window's end row. Most stop within a move, and
// take their last steps singly.
bool ReachSamples(const MoveTable& moves, const RunStepper& stepper,
                  std::span<const PlacedWindow> windows,
                  std::span<const MoveWalk> walks) {
  std::vector<uint32_t> rows;
  std::vector<uint32_t> open;  // The walks that they belong to.
  for (uint32_t i = 0; i < walks.size(); ++i) {
    if (walks[i].end - walks[i].next > moves.Find(walks[i].row)->size)
      return false;
    rows.push_back(walks[i].row);
    open.push_back(i);
  }
  for (uint32_t steps = 0; !rows.empty(); ++steps) {
    size_t kept = 0;
    for (size_t i = 0; i < rows.size(); ++i) {
      if (walks[open[i]].next + steps < walks[open[i]].end) {
        rows[kept] = rows[i];
        open[kept++] = open[i];
      } else if (rows[i] != windows[open[i]].window.end_row) {
        return false;
      }
    }
    rows.resize(kept);
    stepper.Step(rows);
  }
  return true;
}

absl::Status InvertByMoves(const SegmentBody& body, const MoveTable& moves,
                           std::span<const PlacedWindow> windows, char* text,
                           int threads) {
  std::vector<MoveWalk> walks;
  walks.reserve(windows.size());
  for (const auto& [window, destination] : windows) {
    walks.push_back(
        {window.start_row, 0, destination, destination + window.length});
  }
  RETURN_IF_ERROR(FollowMoves(moves, walks, text, threads));
  const RunStepper stepper(moves.runs());
  constexpr size_t kBatch = 1024;
  return ParallelFor(
      (walks.size() + kBatch - 1) / kBatch, threads, [&](size_t i) {
        const size_t count = std::min(kBatch, walks.size() - i * kBatch);
        return ReachSamples(moves, stepper, windows.subspan(i * kBatch, count),
                            std::span(walks).subspan(i * kBatch, count))
                   ? absl::OkStatus()
                   : MissedSample(body);
      });
}

}  // namespace

absl::Status InvertWindows(const SegmentBody& body, const Links& links,
                           std::span<const PlacedWindow> windows, char* text,
                           BitSet* found, int threads) {
  std::atomic<size_t> taken = 0;
  return ParallelFor(threads, threads, [&](size_t) {
    return WindowFollower(links, text, found).Run(windows, taken)
               ? absl::OkStatus()
               : MissedSample(body);
  });
}

absl::StatusOr<Buffer<char>> InvertPieces(const Pages& pages,
                                          std::span<const PlacedWindow> windows,
                                          uint32_t bytes, int threads) {
  ASSIGN_OR_RETURN(const LfMapping mapping, DecodeLfMapping(pages, threads));
  Buffer<char> text(bytes);
  if (const auto* moves = std::get_if<MoveTable>(&mapping)) {
    RETURN_IF_ERROR(
        InvertByMoves(pages.body(), *moves, windows, text.data(), threads));
  } else {
    RETURN_IF_ERROR(InvertWindows(pages.body(), std::get<Links>(mapping),
                                  windows, text.data(), nullptr, threads));
  }
  return text;
}

}  // namespace tally
