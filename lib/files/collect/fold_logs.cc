#include "lib/files/collect/fold_logs.h"

#include <algorithm>
#include <map>
#include <optional>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

namespace tally {
namespace {

// Segments are due once they come to this many times the largest of them. A
// lower factor leaves fewer segments, and stores each byte more often.
constexpr double kLogFoldFactor = 2.5;

// So little is quicker to store again than to leave in a segment of its own.
uint64_t AlwaysFoldedBytes(const Layout& layout) {
  return layout.segment_bytes / 256;
}

// Small segments are those that cannot come to more than a full one when due.
uint64_t SmallSegmentBytes(const Layout& layout) {
  return static_cast<uint64_t>(layout.segment_bytes / kLogFoldFactor);
}

using SegmentEntries = std::vector<const format::SegmentEntry*>;

SegmentEntries ChooseLogSegments(const KnownLogs& logs, uint64_t incoming,
                                 const format::Commit& commit,
                                 const Layout& layout) {
  SegmentEntries small;
  for (const format::SegmentEntry& segment : commit.segments) {
    if (segment.text_bytes < SmallSegmentBytes(layout) &&
        segment.pieces() <= layout.segment_pieces / 2 &&
        !logs.other_segments().contains(segment.id)) {
      small.push_back(&segment);
    }
  }
  uint64_t total = incoming < SmallSegmentBytes(layout) ? incoming : 0;
  uint64_t largest = total;
  size_t first = small.size();
  for (size_t i = small.size(); i-- > 0 && total < layout.segment_bytes;) {
    total += small[i]->live_bytes;
    largest = std::max<uint64_t>(largest, small[i]->live_bytes);
    if (total <= AlwaysFoldedBytes(layout) ||
        static_cast<double>(total) >=
            kLogFoldFactor * static_cast<double>(largest)) {
      first = i;
    }
  }
  small.erase(small.begin(), small.begin() + static_cast<ptrdiff_t>(first));
  return small;
}

using DecodedSegments = std::map<SegmentId, Texts>;

// Extents whose segments have been decoded.
class DecodedExtents final : public Content {
 public:
  DecodedExtents(const DecodedSegments& segments,
                 std::span<const Extent> extents)
      : segments_(segments), rest_(extents) {}

  absl::StatusOr<Stretch> Next() override {
    if (rest_.empty()) return Stretch{};
    const PieceId piece = rest_.front().piece;
    rest_ = rest_.subspan(1);
    return Stretch{segments_.at(piece.segment).views[piece.index]};
  }

 private:
  const DecodedSegments& segments_;
  std::span<const Extent> rest_;
};

// Stores each run of extents in those segments as one.
absl::Status MoveLog(const Member& log, const DecodedSegments& segments,
                     Writer& writer) {
  const auto is_decoded = [&](const Extent& extent) {
    const auto texts = segments.find(extent.piece.segment);
    return !extent.hole && texts != segments.end() &&
           extent.piece.index < texts->second.views.size();
  };
  // From the end, so that the earlier extents keep their places.
  for (size_t end = log.extents.size(); end > 0; --end) {
    size_t begin = end;
    while (begin > 0 && is_decoded(log.extents[begin - 1])) --begin;
    if (begin == end) continue;
    DecodedExtents content(segments,
                           std::span(log.extents).subspan(begin, end - begin));
    ASSIGN_OR_RETURN(std::optional<Member> now, writer.Find(log.path));
    RETURN_IF_ERROR(writer.MoveExtents(std::move(now).value_or(log), begin,
                                       end - begin, content));
    end = begin + 1;
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status FoldLogs(const KnownLogs& logs, uint64_t incoming,
                      Writer& writer) {
  const Archive* const archive = writer.base();
  const WriteOptions& options = writer.options();
  DecodedSegments segments;
  uint64_t bytes = incoming;
  for (const format::SegmentEntry* entry :
       archive != nullptr ? ChooseLogSegments(logs, incoming, archive->commit(),
                                              options.layout)
                          : SegmentEntries()) {
    // The commit reports damage.
    ASSIGN_OR_RETURN(const bool damaged, writer.damaged().Contains(entry->id));
    if (damaged) continue;
    ASSIGN_OR_RETURN(const auto segment, archive->OpenSegment(entry->id));
    ASSIGN_OR_RETURN(
        segments[entry->id],
        segment->ReadAll({.threads = options.resources.threads,
                          .memory = options.resources.memory / 2}));
    writer.Retire(entry->id);
    bytes += entry->live_bytes;
    RETURN_IF_ERROR(writer.meter().Advance(0));
  }
  writer.meter().Expect(bytes);
  RETURN_IF_ERROR(writer.BeginBatch(bytes));
  if (segments.empty()) return absl::OkStatus();
  for (const KnownLog& log : logs.all()) {
    RETURN_IF_ERROR(MoveLog(log.member, segments, writer));
  }
  return absl::OkStatus();
}

}  // namespace tally
