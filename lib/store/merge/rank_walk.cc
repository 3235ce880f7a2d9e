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

// Each step counts the row that the walk stands on, then takes a byte. The last
// row of a piece has no byte to take.
struct RankWalk {
  uint32_t steps = 0;
  uint32_t rank = 0;
  const char* text = nullptr;
  bool ends_piece = false;
};

// Cuts long pieces, so that each thread has enough walks to interleave. The
// longest come first, so that none is left to finish alone.
std::vector<RankWalk> PlanWalks(WalkStartFinder& starts, std::string_view text,
                                std::span<const uint32_t> lengths,
                                int threads) {
  const size_t max_steps = starts.max_steps();
  const size_t spacing =
      std::max(text.size() / kInterleavedWalks / threads + 1, 8 * max_steps);
  std::vector<RankWalk> walks;
  for (const uint32_t length : lengths) {
    const std::string_view piece = text.substr(0, length);
    text.remove_prefix(length);
    RankWalk walk{.rank = starts.start(), .text = piece.data()};
    for (size_t at = spacing; at + max_steps < length; at += spacing) {
      if (const std::optional<WalkStart> next = starts.Find(piece, at)) {
        walk.steps = &piece[next->length] - walk.text;
        walks.push_back(walk);
        walk = {.rank = next->rank, .text = &piece[next->length]};
      }
    }
    walk.steps = text.data() - walk.text;
    walk.ends_piece = true;
    walks.push_back(walk);
  }
  std::ranges::sort(walks, std::greater(), &RankWalk::steps);
  return walks;
}

// One thread's walks.
struct ThreadWalks {
  std::vector<RankWalk> walks;
  const char* last_byte = nullptr;
  bool alone = false;
};

template <typename ByteMask>
[[gnu::always_inline]] inline void RunWalks(RankTable& table,
                                            const ThreadWalks& share) {
  std::span<const RankWalk> walks = share.walks;
  const char* const last_byte = share.last_byte;
  const bool alone = share.alone;
  InterleaveWalks<RankWalk, /*kBurst=*/32>(
      [&](RankWalk& walk) {
        if (walk.ends_piece) table.IncrementGap(walk.rank, alone);
        if (walks.empty()) return false;
        walk = walks.front();
        walks = walks.subspan(1);
        return true;
      },
      [&](RankWalk & walk) __attribute__((always_inline)) {
        const char* const text = walk.text;
        const uint32_t rank = table.Lf<ByteMask>(walk.rank, *text);
        __builtin_prefetch(std::min(text + 8, last_byte));
        walk.text = text + 1;
        table.IncrementGap(std::exchange(walk.rank, rank), alone);
      },
      [&](const RankWalk& walk) {
        table.Prefetch<ByteMask>(walk.rank, *std::min(walk.text, last_byte),
                                 alone);
      });
}

#if TALLY_X86
[[gnu::flatten]] TALLY_TARGET_AVX2 void RunWalksAvx2(RankTable& table,
                                                     const ThreadWalks& share) {
  RunWalks<Avx2ByteMask>(table, share);
}
#endif

void RunThreadWalks(RankTable& table, const ThreadWalks& share) {
#if TALLY_X86
  if (ActiveIsa() >= Isa::kAvx2) return RunWalksAvx2(table, share);
#endif
  RunWalks<PortableByteMask>(table, share);
}

}  // namespace

bool WalkRanks(RankTable& base, WalkStartFinder starts, std::string_view text,
               std::span<const uint32_t> lengths, uint32_t longest_walk,
               int threads) {
  const std::vector<RankWalk> walks = PlanWalks(starts, text, lengths, threads);
  if (walks.front().steps > longest_walk) return false;
  std::vector<ThreadWalks> shares(
      threads, {.last_byte = &text.back(), .alone = threads == 1});
  for (size_t i = 0; i < walks.size(); ++i) {
    shares[i % threads].walks.push_back(walks[i]);
  }
  InParts(threads, [&](size_t part) { RunThreadWalks(base, shares[part]); });
  return true;
}

}  // namespace tally
