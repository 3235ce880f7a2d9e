#include "lib/merge/rank_walk.h"

#include <algorithm>

#include "lib/merge/abreast.h"
#include "lib/merge/rank_table.h"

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
std::optional<RankWalk> FindFooting(const RankTable& table, uint32_t host_rows,
                                    std::span<const char> text) {
  uint32_t low = 0;
  uint32_t high = host_rows;
  for (const char& byte : text) {
    if (low == high) return RankWalk{.rank = low, .text = &byte};
    low = table.Follow<PortableByteMask>(low, byte);
    high = table.Follow<PortableByteMask>(high, byte);
  }
  return std::nullopt;
}

// Cuts long pieces, so that there are walks enough to run abreast to the end.
std::vector<RankWalk> PlanWalks(const RankTable& table, uint32_t host_rows,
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
              FindFooting(table, host_rows, text.subspan(at, patience))) {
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
[[gnu::always_inline]] inline void RunWalks(const RankTable& table,
                                            std::span<const RankWalk> walks,
                                            const char* last_byte, Gaps& gaps) {
  uint8_t* const low = gaps.low.data();
  const auto count = [low, &gaps](uint32_t rank) {
    if (++low[rank] == 0) [[unlikely]] {
      gaps.carries.push_back(rank);
    }
  };
  WalkAbreast<RankWalk>(
      [&](RankWalk& walk) {
        if (walk.ends_piece) count(walk.rank);
        if (walks.empty()) return false;
        walk = walks.front();
        walks = walks.subspan(1);
        return true;
      },
      [&](RankWalk & walk) __attribute__((always_inline)) {
        const char* const text = walk.text;
        const uint32_t rank = table.Follow<ByteMask>(walk.rank, *text);
        table.Prefetch(rank, *std::min(text + 1, last_byte));
        __builtin_prefetch(low + rank);
        count(walk.rank);
        walk.rank = rank;
        walk.text = text + 1;
      });
}

#if TALLY_X86
[[gnu::flatten]] TALLY_TARGET_AVX2 void RunWalksAvx2(
    const RankTable& table, std::span<const RankWalk> walks,
    const char* last_byte, Gaps& gaps) {
  RunWalks<Avx2ByteMask>(table, walks, last_byte, gaps);
}
#endif

void RunWalksOnThisCpu(const RankTable& table, std::span<const RankWalk> walks,
                       const char* last_byte, Gaps& gaps) {
#if TALLY_X86
  if (ActiveIsa() >= Isa::kAvx2) {
    RunWalksAvx2(table, walks, last_byte, gaps);
    return;
  }
#endif
  RunWalks<PortableByteMask>(table, walks, last_byte, gaps);
}

}  // namespace

std::optional<Gaps> WalkRanks(const Rows& host, std::span<const char> text,
                              std::span<const uint32_t> lengths, uint32_t start,
                              uint32_t longest_walk) {
  const RankTable table(host);
  const std::vector<RankWalk> walks =
      PlanWalks(table, host.bytes.size(), text, lengths, start);
  for (const RankWalk& walk : walks) {
    if (walk.steps > longest_walk) return std::nullopt;
  }
  Gaps gaps{Buffer<uint8_t>(host.bytes.size() + 1)};
  std::ranges::fill(gaps.low, 0);
  RunWalksOnThisCpu(table, walks, &text.back(), gaps);
  std::ranges::sort(gaps.carries);
  return gaps;
}

}  // namespace tally
