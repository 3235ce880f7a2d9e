// Where a rank walk can start in the middle of a piece.

#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

#include "absl/container/flat_hash_map.h"
#include "lib/index/sort/rows.h"
#include "lib/store/merge/rank_table.h"

namespace tally {

// A prefix of one of the guest's pieces, and how many host rows come before it.
struct Footing {
  size_t length = 0;
  uint32_t rank = 0;
};

// Begins with every rank possible, and takes bytes. Once they occur nowhere in
// the host, one rank is left. In a passage that the host has too, a few rows
// stay in question however far it goes: their samples say where they are in the
// host's text, and comparing the two texts backwards settles their order.
class FootingFinder {
 public:
  // `table` has the bytes of `host`, which spells `host_text`. The table and
  // the text must outlive the finder.
  FootingFinder(const RankTable& table, const Rows& host,
                std::string_view host_text, bool host_wins_ties);

  // The most bytes that Find takes. It waits for memory about as many times.
  size_t patience() const { return patience_; }

  // The rank of the empty prefix.
  uint32_t start() const { return host_wins_ties_ ? pieces_ : 0; }

  // A footing soon after `at`, which is over patience() from the end of
  // `piece`. May give none where the text is very repetitive. Is quickest if
  // asked in the order of the text.
  std::optional<Footing> Find(std::string_view piece, size_t at);

 private:
  struct Comparison {
    const char* guest_end = nullptr;
    bool host_first = false;
  };

  std::string_view PrefixAt(uint32_t row) const;
  bool ComesFirst(std::string_view host, std::string_view guest);

  const RankTable& table_;
  const uint32_t pieces_;
  const bool host_wins_ties_;
  const size_t patience_;
  absl::flat_hash_map<uint32_t, std::string_view> sampled_prefixes_;  // By row.
  // The latest at each distance between the texts. The next one at that
  // distance need only go back as far, so a shared passage is read once.
  absl::flat_hash_map<uintptr_t, Comparison> comparisons_;
  int64_t bytes_to_compare_;  // Bounds the time that repetitive texts waste.
};

}  // namespace tally
