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

// A prefix of one of the added pieces, and how many base rows come before it.
struct WalkStart {
  size_t length = 0;
  uint32_t rank = 0;
};

// Runs an FM-index search from the full range of rows. Once the bytes taken
// occur nowhere in the base, the range is empty and the rank is known. In a
// passage that the base has too, a few rows stay in the range however far the
// search goes: their samples locate them in the base's text, and comparing the
// two texts backwards gives their order.
class WalkStartFinder {
 public:
  // `table` has the bytes of `base`, whose text is `base_text`. The table and
  // the text must outlive the finder.
  WalkStartFinder(const RankTable& table, const Rows& base,
                  std::string_view base_text, bool base_wins_ties);

  // The most bytes that Find takes. Each is about one cache miss.
  size_t max_steps() const { return max_steps_; }

  // The rank of the empty prefix.
  uint32_t start() const { return base_wins_ties_ ? pieces_ : 0; }

  // A start soon after `at`, which is over max_steps() from the end of
  // `piece`. May give none where the text is very repetitive. Is quickest if
  // asked in the order of the text.
  std::optional<WalkStart> Find(std::string_view piece, size_t at);

 private:
  struct Comparison {
    const char* added_end = nullptr;
    bool base_first = false;
  };

  std::string_view PrefixAt(uint32_t row) const;
  bool ComesFirst(std::string_view base, std::string_view added);

  const RankTable& table_;
  const uint32_t pieces_;
  const bool base_wins_ties_;
  const size_t max_steps_;
  absl::flat_hash_map<uint32_t, std::string_view> sampled_prefixes_;  // By row.
  // The latest at each distance between the texts. The next one at that
  // distance need only go back as far, so a shared passage is read once.
  absl::flat_hash_map<uintptr_t, Comparison> comparisons_;
  int64_t bytes_to_compare_;  // Bounds the time that repetitive texts waste.
};

}  // namespace tally
