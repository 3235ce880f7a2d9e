#include "lib/search/history/candidate_pieces.h"

#include <algorithm>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "lib/search/grep/candidates.h"
#include "lib/support/base/task_window.h"
#include "lib/support/io/bad_sectors.h"

namespace tally {
namespace {

// Finding the pieces of more rows takes longer than listing every version.
constexpr uint64_t kMostLocatedRows = 256;

// The pieces that have a candidate row. Nothing if any may.
absl::StatusOr<std::optional<std::vector<uint32_t>>> LocateCandidates(
    const Archive& archive, const format::SegmentEntry& entry,
    const Matcher& matcher, const LineOptions& lines) {
  ASSIGN_OR_RETURN(const auto segment, OpenOnce(archive, entry));
  if (segment->index() == nullptr) return std::nullopt;
  const uint32_t bytes = entry.text_bytes;
  ASSIGN_OR_RETURN(
      const std::optional<Candidates> candidates,
      FindCandidates(matcher.requirement(), *segment,
                     {.surroundings = {.nul_ends_line = lines.binary_files !=
                                                        BinaryFiles::kText},
                      .scan_cost = segment->ReadCost(
                          bytes, segment->CheapestToRead(bytes))}));
  if (!candidates) return std::nullopt;
  std::vector<uint32_t> pieces;
  if (candidates->rows == 0) return pieces;
  if (candidates->rows > kMostLocatedRows || entry.pieces() == 1) {
    return std::nullopt;
  }
  if (segment->index()->of_lines()) {
    ASSIGN_OR_RETURN(const auto counts, segment->CountLines(candidates->nodes));
    for (const LineCount& count : counts) pieces.push_back(count.piece);
  } else {
    ASSIGN_OR_RETURN(const auto places, segment->Locate(candidates->nodes));
    for (const Position& place : places) pieces.push_back(place.piece);
    pieces.erase(std::unique(pieces.begin(), pieces.end()), pieces.end());
  }
  return pieces;
}

absl::StatusOr<std::vector<uint32_t>> CandidatePiecesOf(
    const Archive& archive, const format::SegmentEntry& entry,
    const Matcher& matcher, const LineOptions& lines) {
  auto located = LocateCandidates(archive, entry, matcher, lines);
  // The search reports damage, with the members that it costs.
  if (!IsLocalFault(located.status())) RETURN_IF_ERROR(located.status());
  if (located.ok() && located->has_value()) return **std::move(located);
  std::vector<uint32_t> all(entry.pieces());
  std::iota(all.begin(), all.end(), 0);
  return all;
}

}  // namespace

absl::StatusOr<PieceSet> FindCandidatePieces(const History& history,
                                             const Folds& folds,
                                             const Matcher& matcher,
                                             const LineOptions& lines,
                                             const Resources& resources) {
  std::vector<const format::SegmentEntry*> asked;
  for (const format::SegmentEntry& entry : history.segments()) {
    if (!folds.Replaced(entry.id)) asked.push_back(&entry);
  }
  std::vector<std::vector<uint32_t>> found(asked.size());
  RETURN_IF_ERROR(ParallelForReading(
      asked.size(), resources.threads, resources.memory, [&](size_t i) {
        ASSIGN_OR_RETURN(
            found[i],
            CandidatePiecesOf(history.latest(), *asked[i], matcher, lines));
        return resources.progress.Advance(0);
      }));
  PieceSet pieces;
  for (size_t i = 0; i < asked.size(); ++i) {
    if (!found[i].empty()) pieces[asked[i]->id] = std::move(found[i]);
  }
  folds.AddEarlierCopies(pieces);
  return pieces;
}

}  // namespace tally
