// Rank and select for many rows of many nodes at once. Each node is one pass,
// which decodes only the blocks that hold its rows.
//
// A node's totals count its leading zero, so its row r is at r + 1.

#include <algorithm>
#include <array>

#include "format/page.h"
#include "format/page_entries.h"
#include "format/page_kernels.h"

namespace tally::format {

class Page::PairScan {
 public:
  // Takes the queries through each read of memory together, so that their cache
  // misses overlap.
  template <typename Query>
  [[gnu::always_inline]] static void Run(std::span<NodeQuery> queries) {
    constexpr size_t kTogether = 16;
    std::array<Blocks, kTogether> found;
    for (const NodeQuery& query : queries) __builtin_prefetch(&NodeOf(query));
    while (!queries.empty()) {
      const auto some = queries.first(std::min(kTogether, queries.size()));
      for (const NodeQuery& query : some) {
        Blocks::PrefetchEntries(*query.page, NodeOf(query));
      }
      for (size_t i = 0; i < some.size(); ++i) {
        Blocks blocks(*some[i].page, NodeOf(some[i]));
        Query::Seek(some[i], blocks);
        found[i] = blocks;
      }
      for (size_t i = 0; i < some.size(); ++i) {
        some[i].decoded_bits = Query::Scan(some[i], found[i]);
      }
      queries = queries.subspan(some.size());
    }
  }

  struct Ranks {
    [[gnu::always_inline]] static void Seek(const NodeQuery& query,
                                            Blocks& blocks) {
      blocks.Seek<ByBits>(query.places[0] + 1);
    }
    [[gnu::always_inline]] static uint32_t Scan(const NodeQuery& query,
                                                Blocks& blocks) {
      return Answer<ByBits, 1>(
          blocks, query.places, [](uint32_t at, Pair totals, uint32_t ones) {
            const uint32_t as_zero = 2 * (at - 1 - (totals.ones - ones));
            const uint32_t as_one = 2 * (at - totals.zeros) + 1;
            const uint32_t bit = at >= ByBits::Of(totals) - ones;
            return as_zero ^ ((as_zero ^ as_one) & -bit);
          });
    }
  };

  struct Selects {
    [[gnu::always_inline]] static void Seek(const NodeQuery& query,
                                            Blocks& blocks) {
      query.bit ? blocks.Seek<ByOnes>(query.places[0])
                : blocks.Seek<ByZeros>(query.places[0] + 1);
    }
    [[gnu::always_inline]] static uint32_t Scan(const NodeQuery& query,
                                                Blocks& blocks) {
      if (query.bit) {
        return Answer<ByOnes, 0>(blocks, query.places,
                                 [](uint32_t rank, Pair totals, uint32_t) {
                                   return rank + totals.zeros - 1;
                                 });
      }
      return Answer<ByZeros, 1>(blocks, query.places,
                                [](uint32_t rank, Pair totals, uint32_t ones) {
                                  return rank - 1 + totals.ones - ones;
                                });
    }
  };

 private:
  // Replaces each place by result(place + kLead, totals, ones), for the first
  // pair whose totals at its end are more than that. Gives one more than the
  // bits that it decoded, or 0 if the node ends first.
  template <typename By, uint32_t kLead, typename Result>
  [[gnu::always_inline]] static uint32_t Answer(Blocks& blocks,
                                                std::span<uint32_t> places,
                                                const Result& result) {
    auto next = places.begin();
    uint32_t target = *next + kLead;
    uint32_t bits = 0;
    do {
      while (By::Of(blocks.after()) <= target) {
        if (!blocks.Next()) return 0;
      }
      const Pair end = blocks.after();
      PairReader in = blocks.Open();
      Pair totals = blocks.before();
      bits -= in.position();
      while (By::Of(end) > target) {
        // A loop of its own keeps the reader in registers.
        Pair pair;
        do {
          if (!in.more()) [[unlikely]] {
            pair = {end.zeros - totals.zeros, end.ones - totals.ones};
            totals = end;
            break;
          }
          pair = in.Next();
          totals = {totals.zeros + pair.zeros, totals.ones + pair.ones};
        } while (By::Of(totals) <= target);
        do {
          *next = result(target, totals, pair.ones);
          if (++next == places.end()) return bits + in.position() + 1;
          target = *next + kLead;
        } while (By::Of(totals) > target);
      }
      bits += in.position();
    } while (blocks.Next());
    return 0;
  }

  static const Node& NodeOf(const NodeQuery& query) {
    return query.page->nodes_[query.node];
  }
};

void Page::RankEach(std::span<NodeQuery> queries) {
  WithActiveIsa([queries] { PairScan::Run<PairScan::Ranks>(queries); });
}

void Page::SelectEach(std::span<NodeQuery> queries) {
  WithActiveIsa([queries] { PairScan::Run<PairScan::Selects>(queries); });
}

}  // namespace tally::format
