#include "lib/write/weighted_counts.h"

#include <algorithm>
#include <map>

#include "lib/base/count_bytes.h"

namespace tally {

absl::StatusOr<ByteCounts> WeightedByteCounts(const Segment& segment,
                                              std::span<const uint64_t> weights,
                                              int threads) {
  ASSIGN_OR_RETURN(const std::span<const Piece> pieces, segment.Pieces());
  std::map<uint64_t, uint64_t> bytes_by_weight;
  for (size_t i = 0; i < pieces.size(); ++i) {
    bytes_by_weight[weights[i]] += pieces[i].length;
  }
  const uint64_t usual =
      std::ranges::max_element(bytes_by_weight, {}, [](const auto& entry) {
        return entry.second;
      })->first;
  ByteCounts counts{};
  AddByteCounts(segment.byte_counts(), usual, counts);

  std::vector<uint32_t> others;
  for (uint32_t i = 0; i < pieces.size(); ++i) {
    if (weights[i] != usual) others.push_back(i);
  }
  if (others.empty()) return counts;
  ASSIGN_OR_RETURN(const Texts texts,
                   segment.ReadPieces(others, {.threads = threads}));
  for (size_t i = 0; i < others.size(); ++i) {
    AddByteCounts(CountBytes(texts.views[i]), weights[others[i]] - usual,
                  counts);
  }
  return counts;
}

}  // namespace tally
