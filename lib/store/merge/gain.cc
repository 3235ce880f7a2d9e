#include "lib/store/merge/gain.h"

#include <algorithm>
#include <map>

#include "lib/store/write/weights.h"

namespace tally {
namespace {

uint64_t DeadBytes(const format::Commit& commit, uint64_t end) {
  uint64_t live =
      commit.requirements.first_frame_offset() + end - commit.offset;
  for (const format::SegmentEntry& segment : commit.segments) {
    live += segment.frame.shape.frame_bytes() * segment.live_bytes /
            std::max(segment.text_bytes, 1u);
  }
  for (const format::CatalogEntry& catalog : commit.catalogs) {
    live += catalog.frame.shape.frame_bytes();
  }
  return end - std::min(end, live);
}

uint64_t SurplusSegments(const format::Commit& commit, const Layout& layout) {
  struct Load {
    uint64_t bytes = 0;
    uint64_t pieces = 0;
  };
  const auto weight_of = [](const format::SegmentEntry& segment) {
    return segment.uniform_weight().value_or(1);
  };
  WeightClasses classes(layout);
  for (const format::SegmentEntry& segment : commit.segments) {
    classes.Add(weight_of(segment), segment.live_bytes);
  }
  std::map<uint64_t, Load> batches;
  for (const format::SegmentEntry& segment : commit.segments) {
    Load& load = batches[classes.BatchOf(weight_of(segment))];
    load.bytes += segment.live_bytes;
    load.pieces += segment.pieces();
  }
  uint64_t needed = 0;
  for (const auto& [weight, load] : batches) {
    needed += 1 + std::max(load.bytes / layout.segment_bytes,
                           load.pieces / layout.segment_pieces);
  }
  return commit.segments.size() - std::min(commit.segments.size(), needed);
}

}  // namespace

absl::StatusOr<CompactionGain> EstimateCompaction(const Archive& archive,
                                                  const Layout& layout) {
  const format::Commit& commit = archive.commit();
  const uint64_t end = archive.end();
  CompactionGain gain{.bytes = DeadBytes(commit, end),
                      .segments = SurplusSegments(commit, layout)};
  for (const format::SegmentEntry& segment : commit.segments) {
    if (segment.uniform_weight()) continue;
    ASSIGN_OR_RETURN(const auto opened, archive.OpenSegmentHead(segment.id));
    // Without an index it is scanned, whatever its weights.
    if (opened->index() != nullptr) gain.mixed_bytes += segment.live_bytes;
  }
  gain.pays = gain.bytes > std::max<uint64_t>(end / 10, 16 << 10) ||
              gain.segments > std::max<size_t>(commit.segments.size() / 2, 7) ||
              gain.mixed_bytes > layout.segment_bytes / 4;
  return gain;
}

}  // namespace tally
