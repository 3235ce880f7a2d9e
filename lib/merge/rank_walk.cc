#include "lib/merge/rank_walk.h"

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "lib/merge/abreast.h"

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

// A walk can start in the middle of a piece, with every rank possible. Once the
// bytes that it has taken occur nowhere in the host, one rank is left.
std::optional<RankWalk> FindFooting(const RankTable& table,
                                    std::span<const char> text) {
  uint32_t low = 0;
  uint32_t high = table.rows();
  for (const char& byte : text) {
    if (low == high) return RankWalk{.rank = low, .text = &byte};
    low = table.Follow<PortableByteMask>(low, byte);
    high = table.Follow<PortableByteMask>(high, byte);
  }
  return std::nullopt;
}

// Cuts long pieces, so that there are walks enough to run abreast to the end.
std::vector<RankWalk> PlanWalks(const RankTable& table,
                                std::span<const char> text,
                                std::span<const uint32_t> lengths,
                                uint32_t start) {
  const size_t spacing = std::max<size_t>(text.size() / kWalksAbreast / 8, 16);
  // These steps wait for memory one by one, so they must be few.
  const size_t patience = std::max<size_t>(spacing / 64, 8);
  std::vector<RankWalk> walks;
  for (const uint32_t length : lengths) {
    RankWalk walk{.rank = start, .text = text.data()};
    for (size_t at = spacing; at + patience < length; at += spacing) {
      if (const std::optional<RankWalk> next =
              FindFooting(table, text.subspan(at, patience))) {
        walk.steps = next->text - walk.text;
        walks.push_back(walk);
        walk = *next;
      }
    }
    text = text.subspan(length);
    walk.steps = text.data() - walk.text;
    walk.ends_piece = true;
    walks.push_back(walk);
  }
  return walks;
}

template <typename ByteMask>
[[gnu::always_inline]] inline void RunWalks(RankTable& table,
                                            std::span<const RankWalk> walks,
                                            const char* last_byte) {
  WalkAbreast<RankWalk, /*kBurst=*/32>(
      [&](RankWalk& walk) {
        if (walk.ends_piece) table.Widen(walk.rank);
        if (walks.empty()) return false;
        walk = walks.front();
        walks = walks.subspan(1);
        return true;
      },
      [&](RankWalk & walk) __attribute__((always_inline)) {
        const char* const text = walk.text;
        const uint32_t rank = table.Follow<ByteMask>(walk.rank, *text);
        __builtin_prefetch(std::min(text + 8, last_byte));
        walk.text = text + 1;
        table.Widen(std::exchange(walk.rank, rank));
      },
      [&](const RankWalk& walk) {
        table.Prefetch(walk.rank, *std::min(walk.text, last_byte));
      });
}

#if TALLY_X86
[[gnu::flatten]] TALLY_TARGET_AVX2 void RunWalksAvx2(
    RankTable& table, std::span<const RankWalk> walks, const char* last_byte) {
  RunWalks<Avx2ByteMask>(table, walks, last_byte);
}
#endif

}  // namespace

bool WalkRanks(RankTable& host, std::span<const char> text,
               std::span<const uint32_t> lengths, uint32_t start,
               uint32_t longest_walk) {
  const std::vector<RankWalk> walks = PlanWalks(host, text, lengths, start);
  if (std::ranges::max(walks, {}, &RankWalk::steps).steps > longest_walk) {
    return false;
  }
#if TALLY_X86
  if (ActiveIsa() >= Isa::kAvx2) {
    RunWalksAvx2(host, walks, &text.back());
    return true;
  }
#endif
  RunWalks<PortableByteMask>(host, walks, &text.back());
  return true;
}

}  // namespace tally
