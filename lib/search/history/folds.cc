#include "lib/search/history/folds.h"

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "lib/support/io/bad_sectors.h"

namespace tally {
namespace {

struct FoldedSegments {
  const format::SegmentEntry* target = nullptr;
  std::vector<const format::SegmentEntry*>
      whole;  // Sources with no dead piece.
};

// A fold writes a commit's last segment. That then has more pieces than the
// commit's own members account for, and as many pieces and bytes as were live
// in the segments that are gone, so none of those was dropped.
std::optional<FoldedSegments> FoldBetween(const format::Commit& before,
                                          const format::Commit& after) {
  if (after.segments.empty()) return std::nullopt;
  FoldedSegments fold = {&after.segments.back()};
  if (fold.target->id < before.next_segment ||
      fold.target->pieces() <= after.added + after.replaced) {
    return std::nullopt;
  }
  uint64_t pieces = 0;
  uint64_t bytes = 0;
  for (const format::SegmentEntry& entry : before.segments) {
    if (after.FindSegment(entry.id) != nullptr) continue;
    bytes += entry.live_bytes;
    for (const format::WeightRun& run : entry.weight_runs) {
      if (run.weight > 0) pieces += run.pieces;
    }
    if (entry.live_bytes == entry.text_bytes) fold.whole.push_back(&entry);
  }
  if (fold.whole.size() < 2 || pieces != fold.target->pieces() ||
      bytes != fold.target->text_bytes) {
    return std::nullopt;
  }
  return fold;
}

// For each whole source. None unless each piece is like just one of the
// target's: the counts could also agree by chance, as for a sparse file that
// was replaced.
absl::StatusOr<std::vector<Folds::Move>> MatchPieces(
    const Archive& archive, const FoldedSegments& fold) {
  using Moves = std::vector<Folds::Move>;
  ASSIGN_OR_RETURN(const auto target, OpenOnce(archive, *fold.target));
  ASSIGN_OR_RETURN(const std::span<const Piece> all, target->Pieces());
  std::map<Piece, uint32_t> index_of;
  for (uint32_t i = 0; i < all.size(); ++i) {
    if (!index_of.emplace(all[i], i).second) return Moves();
  }
  Moves moves;
  for (const format::SegmentEntry* entry : fold.whole) {
    ASSIGN_OR_RETURN(const auto source, OpenOnce(archive, *entry));
    ASSIGN_OR_RETURN(const std::span<const Piece> own, source->Pieces());
    Folds::Move& move = moves.emplace_back();
    move.target = fold.target->id;
    for (const Piece& piece : own) {
      const auto found = index_of.find(piece);
      if (found == index_of.end()) return Moves();
      move.indexes.push_back(found->second);
    }
  }
  return moves;
}

}  // namespace

absl::StatusOr<std::unique_ptr<Segment>> OpenOnce(
    const Archive& archive, const format::SegmentEntry& entry) {
  return Segment::Open(archive.frames().Open(entry.frame));
}

absl::StatusOr<Folds> Folds::Find(const History& history,
                                  const Resources& resources) {
  const std::span<const format::Commit> commits = history.commits();
  std::vector<FoldedSegments> found;
  for (size_t i = 1; i < commits.size(); ++i) {
    if (auto fold = FoldBetween(commits[i - 1], commits[i])) {
      found.push_back(*std::move(fold));
    }
  }
  std::vector<std::vector<Move>> moves(found.size());
  RETURN_IF_ERROR(ParallelFor(found.size(), resources.threads, [&](size_t i) {
    auto matched = MatchPieces(history.latest(), found[i]);
    if (IsLocalFault(matched.status())) return absl::OkStatus();
    ASSIGN_OR_RETURN(moves[i], std::move(matched));
    return resources.progress.Advance(0);
  }));
  Folds folds;
  for (size_t i = 0; i < found.size(); ++i) {
    for (size_t k = 0; k < moves[i].size(); ++k) {
      folds.moves_[found[i].whole[k]->id] = std::move(moves[i][k]);
    }
  }
  return folds;
}

PieceId Folds::LastCopy(PieceId piece) const {
  for (auto move = moves_.find(piece.segment);
       move != moves_.end() && piece.index < move->second.indexes.size();
       move = moves_.find(piece.segment)) {
    piece = {move->second.target, move->second.indexes[piece.index]};
  }
  return piece;
}

void Folds::AddEarlierCopies(PieceSet& pieces) const {
  for (auto move = moves_.rbegin(); move != moves_.rend(); ++move) {
    const auto& [target, indexes] = move->second;
    const auto wanted = pieces.find(target);
    if (wanted == pieces.end()) continue;
    for (uint32_t i = 0; i < indexes.size(); ++i) {
      if (std::ranges::binary_search(wanted->second, indexes[i])) {
        pieces[move->first].push_back(i);
      }
    }
  }
}

}  // namespace tally
