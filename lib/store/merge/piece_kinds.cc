#include "lib/store/merge/piece_kinds.h"

#include <algorithm>
#include <span>

#include "lib/support/base/count_bytes.h"

namespace tally {
namespace {

// The pieces of `origin` whose kind its codec leaves open, by their index.
std::vector<uint32_t> PiecesInDoubt(const PieceUsage& usage,
                                    std::span<const uint64_t> weights,
                                    const Origin& origin,
                                    const Layout& layout) {
  // It may hold text that was too short for a trie of its own.
  const bool small_stored =
      origin.stored() && origin.text_bytes < layout.segment_bytes / 64;
  const bool may_be_unsuited = origin.codec == format::Codec::kTrie &&
                               layout.text_codec == TextCodec::kBest;
  std::vector<uint32_t> doubted;
  for (PieceNumber piece = origin.begin; piece < origin.end; ++piece) {
    if (small_stored || (may_be_unsuited && weights[piece] > 0 &&
                         usage.pieces()[piece].length >= kLeastUnsuitedBytes)) {
      doubted.push_back(piece - origin.begin);
    }
  }
  return doubted;
}

}  // namespace

absl::StatusOr<std::vector<PieceKind>> FindPieceKinds(
    const PieceUsage& usage, const Layout& layout, const Resources& resources) {
  std::vector<PieceKind> kinds(usage.pieces().size(), PieceKind::kText);
  const std::vector<uint64_t> weights = usage.Weights();
  for (const Origin& origin : usage.origins()) {
    const auto own =
        std::span(kinds).subspan(origin.begin, origin.end - origin.begin);
    if (origin.stored()) std::ranges::fill(own, PieceKind::kIncompressible);
    const std::vector<uint32_t> doubted =
        PiecesInDoubt(usage, weights, origin, layout);
    if (doubted.empty()) continue;
    RETURN_IF_ERROR(resources.progress.Advance(0));
    ASSIGN_OR_RETURN(const auto segment, origin.Open());
    if (!origin.stored() && doubted.size() == own.size() &&
        IsUnsuitedToLines(segment->byte_counts())) {
      std::ranges::fill(own, PieceKind::kUnsuitedToLines);
      continue;
    }
    ASSIGN_OR_RETURN(
        const Texts texts,
        segment->ReadPieces(doubted, {.threads = resources.threads,
                                      .memory = resources.memory / 2}));
    for (size_t i = 0; const std::string_view text : texts.views) {
      own[doubted[i++]] = KindOfPiece(text, CountBytes(text), layout);
    }
  }
  return kinds;
}

}  // namespace tally
