#include "lib/store/write/weighted_counts.h"

#include <algorithm>
#include <map>

#include "lib/support/base/count_bytes.h"

namespace tally {
namespace {

// Reading pieces together may decode pages that none of them needs.
absl::StatusOr<ByteCounts> CountAroundDamage(
    const Segment& segment, std::span<const uint64_t> weights) {
  ByteCounts counts{};
  for (uint32_t piece = 0; piece < weights.size(); ++piece) {
    if (weights[piece] == 0) continue;
    ASSIGN_OR_RETURN(const Texts texts, segment.ReadPieces({&piece, 1}));
    AddByteCounts(CountBytes(texts.views[0]), weights[piece], counts);
  }
  return counts;
}

}  // namespace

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
  const auto texts = segment.ReadPieces(others, {.threads = threads});
  if (absl::IsDataLoss(texts.status())) {
    return CountAroundDamage(segment, weights);
  }
  RETURN_IF_ERROR(texts.status());
  for (size_t i = 0; i < others.size(); ++i) {
    AddByteCounts(CountBytes(texts->views[i]), weights[others[i]] - usual,
                  counts);
  }
  return counts;
}

}  // namespace tally
