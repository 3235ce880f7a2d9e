#include "lib/store/read/piece_batch.h"

#include <algorithm>

#include "lib/support/base/task_window.h"
#include "lib/support/io/bad_sectors.h"

namespace tally {

absl::StatusOr<PieceBatch> PieceBatch::Read(const Archive& archive,
                                            std::vector<PiecePart> parts,
                                            ReadOptions options) {
  std::ranges::sort(parts);
  parts.erase(std::unique(parts.begin(), parts.end()), parts.end());
  std::vector<std::span<const PiecePart>> by_segment;
  for (auto first = parts.begin(); first != parts.end();) {
    const auto last = std::find_if(first, parts.end(), [&](const auto& part) {
      return part.piece.segment != first->piece.segment;
    });
    by_segment.emplace_back(first, last);
    first = last;
  }
  // With one worker, only the task that has its turn changes the batch.
  PieceBatch batch(archive);
  RETURN_IF_ERROR(ParallelForReading(
      by_segment.size(), 1, options.memory,
      [&](size_t i) { return batch.ReadSegment(by_segment[i], options); }));
  return batch;
}

absl::Status PieceBatch::ReadSegment(std::span<const PiecePart> parts,
                                     ReadOptions options) {
  const auto segment = archive_->OpenSegment(parts[0].piece.segment);
  absl::Status failure =
      segment.ok() ? ReadTogether(**segment, parts, options) : segment.status();
  if (!IsLocalFault(failure)) return failure;

  // Stored pieces and short ones may lie clear of the damage.
  RETURN_IF_ERROR(AwaitWorker());
  options.threads = 1;
  for (const PiecePart& part : parts) {
    if (segment.ok() && parts.size() > 1) {
      absl::Status alone = ReadTogether(**segment, {&part, 1}, options);
      if (alone.ok()) continue;
      if (!IsLocalFault(alone)) return alone;
    }
    texts_.try_emplace({part.piece, part.offset}, failure);
  }
  return absl::OkStatus();
}

absl::Status PieceBatch::ReadTogether(const Segment& segment,
                                      std::span<const PiecePart> parts,
                                      ReadOptions options) {
  if (parts.back().piece.index >= segment.piece_count()) {
    return archive_->Inconsistent("a member's piece is missing");
  }
  ASSIGN_OR_RETURN(const std::span<const Piece> pieces, segment.Pieces());
  std::vector<Slice> slices;
  for (const auto [piece, offset, length] : parts) {
    slices.push_back({piece.index, offset, length});
  }
  ASSIGN_OR_RETURN(Texts texts, segment.Read(slices, options));
  RETURN_IF_ERROR(AwaitWorker());
  for (size_t i = 0; i < parts.size(); ++i) {
    texts_.insert_or_assign({parts[i].piece, parts[i].offset},
                            Text{texts.views[i], pieces[slices[i].piece]});
  }
  storage_.push_back(std::move(texts));
  return absl::OkStatus();
}

absl::StatusOr<PieceBatch::Text> PieceBatch::Find(const Extent& extent,
                                                  uint32_t offset) const {
  const auto found = texts_.find({extent.piece, offset});
  if (found == texts_.end() ||
      (found->second.ok() && found->second->piece.length != extent.length)) {
    return archive_->Inconsistent("a member's size disagrees with its piece");
  }
  return found->second;
}

}  // namespace tally
