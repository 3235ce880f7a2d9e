#include "lib/store/merge/rank_walk.h"

#include <algorithm>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "lib/store/merge/in_parts.h"
#include "lib/store/merge/interleaved_walks.h"

namespace tally {
namespace {

// Each step counts the row that the walk stands on, then takes a byte. An end
// row has no byte to take. Among lines, a newline leads to the next line's
// start, so that one walk crosses many.
struct RankWalk {
  uint32_t steps = 0;
  uint32_t rank = 0;
  const char* text = nullptr;
  uint32_t line_start = 0;  // The rank of the present line's empty prefix.
  bool reaches_end_row = false;
};

enum class Strings {
  kPieces,
  kAddedLines,  // Their empty prefixes all have one rank.
  kOwnLines,    // Each starts a row after the last.
};

// WalkStartFinder for lines, where a walk can start after any newline.
class LineStartFinder {
 public:
  explicit LineStartFinder(uint32_t start) : start_(start) {}

  static size_t max_steps() { return 1; }
  uint32_t start() const { return start_; }

  std::optional<WalkStart> Find(std::string_view piece, size_t at) const {
    const size_t newline = piece.find('\n', at);
    if (newline >= piece.size() - 1) return std::nullopt;
    return WalkStart{newline + 1, start_};
  }

 private:
  const uint32_t start_;
};

// How far apart walks start, so that each thread has enough to interleave.
size_t WalkSpacing(size_t bytes, int threads) {
  return bytes / kInterleavedWalks / threads + 1;
}

// Cuts a piece into walks, and adds them to `walks`.
template <typename StartFinder>
void PlanWalks(StartFinder& starts, std::string_view piece, size_t spacing,
               Strings strings, std::vector<RankWalk>& walks) {
  const size_t max_steps = starts.max_steps();
  spacing = std::max(spacing, 8 * max_steps);
  RankWalk walk{.rank = starts.start(),
                .text = piece.data(),
                .line_start = starts.start()};
  for (size_t at = spacing; at + max_steps < piece.size(); at += spacing) {
    const std::optional<WalkStart> next = starts.Find(piece, at);
    if (!next) continue;
    const char* const end = &piece[next->length];
    const uint32_t rank = strings == Strings::kOwnLines
                              ? walk.rank + std::count(walk.text, end, '\n')
                              : next->rank;
    walk.steps = end - walk.text;
    walks.push_back(walk);
    walk = {.rank = rank, .text = end, .line_start = rank};
  }
  walk.steps = piece.data() + piece.size() - walk.text;
  walk.reaches_end_row = strings == Strings::kPieces || piece.back() != '\n';
  walks.push_back(walk);
}

// One thread's walks.
struct ThreadWalks {
  std::vector<RankWalk> walks;
  const char* last_byte = nullptr;
  bool alone = false;
  Strings strings{};
};

template <typename ByteMask, bool kOfLines>
[[gnu::always_inline]] inline void RunWalks(RankTable& table,
                                            const ThreadWalks& share) {
  std::span<const RankWalk> walks = share.walks;
  const char* const last_byte = share.last_byte;
  const bool alone = share.alone;
  const bool own = share.strings == Strings::kOwnLines;
  InterleaveWalks<RankWalk, /*kBurst=*/32>(
      [&](RankWalk& walk) {
        if (walk.reaches_end_row) table.IncrementGap(walk.rank, alone);
        if (walks.empty()) return false;
        walk = walks.front();
        walks = walks.subspan(1);
        return true;
      },
      [&](RankWalk & walk) __attribute__((always_inline)) {
        const char* const text = walk.text;
        uint32_t rank = table.Lf<ByteMask>(walk.rank, *text);
        if (kOfLines && *text == '\n') rank = walk.line_start += own;
        __builtin_prefetch(std::min(text + 8, last_byte));
        walk.text = text + 1;
        table.IncrementGap(std::exchange(walk.rank, rank), alone);
      },
      [&](const RankWalk& walk) {
        table.Prefetch<ByteMask>(walk.rank, *std::min(walk.text, last_byte),
                                 alone);
      });
}

template <typename ByteMask>
[[gnu::always_inline]] inline void RunAnyWalks(RankTable& table,
                                               const ThreadWalks& share) {
  share.strings == Strings::kPieces ? RunWalks<ByteMask, false>(table, share)
                                    : RunWalks<ByteMask, true>(table, share);
}

#if TALLY_X86
[[gnu::flatten]] TALLY_TARGET_AVX2 void RunWalksAvx2(RankTable& table,
                                                     const ThreadWalks& share) {
  RunAnyWalks<Avx2ByteMask>(table, share);
}
#endif

void RunThreadWalks(RankTable& table, const ThreadWalks& share) {
#if TALLY_X86
  if (ActiveIsa() >= Isa::kAvx2) return RunWalksAvx2(table, share);
#endif
  RunAnyWalks<PortableByteMask>(table, share);
}

// The longest come first, so that none is left to finish alone.
void SortWalks(std::vector<RankWalk>& walks) {
  std::ranges::sort(walks, std::greater(), &RankWalk::steps);
}

template <typename StartFinder>
bool WalkAdded(RankTable& base, StartFinder starts, Strings strings,
               std::string_view text, std::span<const uint32_t> lengths,
               uint32_t longest_walk, int threads) {
  std::vector<RankWalk> walks;
  for (size_t at = 0; const uint32_t length : lengths) {
    PlanWalks(starts, text.substr(at, length),
              WalkSpacing(text.size(), threads), strings, walks);
    at += length;
  }
  SortWalks(walks);
  if (walks.front().steps > longest_walk) return false;
  std::vector<ThreadWalks> shares(
      threads,
      {.last_byte = &text.back(), .alone = threads == 1, .strings = strings});
  for (size_t i = 0; i < walks.size(); ++i) {
    shares[i % threads].walks.push_back(walks[i]);
  }
  InParts(threads, [&](size_t part) { RunThreadWalks(base, shares[part]); });
  return true;
}

}  // namespace

bool WalkRanks(RankTable& base, WalkStartFinder starts, std::string_view text,
               std::span<const uint32_t> lengths, uint32_t longest_walk,
               int threads) {
  return WalkAdded(base, std::move(starts), Strings::kPieces, text, lengths,
                   longest_walk, threads);
}

bool WalkLineRanks(RankTable& base, bool base_wins_ties, std::string_view text,
                   std::span<const uint32_t> lengths, uint32_t longest_walk,
                   int threads) {
  return WalkAdded(base, LineStartFinder(base_wins_ties ? base.strings() : 0),
                   Strings::kAddedLines, text, lengths, longest_walk, threads);
}

void MarkLineRows(RankTable& table, std::span<const OwnPiece> pieces) {
  size_t bytes = 0;
  for (const OwnPiece& piece : pieces) bytes += piece.text.size();
  ThreadWalks share = {.last_byte = &pieces.back().text.back(),
                       .alone = true,
                       .strings = Strings::kOwnLines};
  for (const OwnPiece& piece : pieces) {
    const LineStartFinder starts(piece.first_line);
    PlanWalks(starts, piece.text, WalkSpacing(bytes, 1), share.strings,
              share.walks);
  }
  SortWalks(share.walks);
  RunThreadWalks(table, share);
}

}  // namespace tally
