#include "lib/store/read/summary.h"

#include <cmath>
#include <numeric>

#include "format/envelope.h"
#include "format/header.h"
#include "lib/store/read/segment_tasks.h"

namespace tally {
namespace {

double OrderZeroEntropy(const ByteCounts& counts) {
  const double total = std::accumulate(counts.begin(), counts.end(), 0.0);
  double bits = 0;
  for (const uint64_t count : counts) {
    if (count > 0) bits += count / total * std::log2(total / count);
  }
  return bits;
}

}  // namespace

absl::StatusOr<ArchiveSummary> Summarize(const Archive& archive) {
  ArchiveSummary summary = {
      .format_version = archive.commit().requirements.format(),
      .segments = archive.commit().segments.size(),
      .entropy = OrderZeroEntropy(archive.commit().byte_counts),
      .archive_bytes = archive.end()};
  summary.framing = format::kHeaderBytes;
  const uint64_t start = archive.commit().requirements.first_frame_offset();
  summary.encryption = start - format::kHeaderBytes;
  summary.history = archive.end() - start;
  // Returns the size of the plain body.
  const auto count_frame = [&](const format::FramePlace& frame) {
    summary.framing += 2 * format::kLabelBytes;
    summary.parity += frame.shape.parity_bytes();
    summary.history -= frame.shape.frame_bytes();
    const uint64_t stored = frame.shape.body_bytes;
    const uint64_t plain =
        archive.key() ? format::PlainBodyBytes(stored).value_or(0) : stored;
    summary.encryption += stored - plain;
    return plain;
  };

  summary.commit = count_frame(archive.commit_frame());
  for (const format::CatalogEntry& catalog : archive.commit().catalogs) {
    summary.catalogs += count_frame(catalog.frame);
  }
  const auto count_segment = [&](const format::SegmentEntry& entry,
                                 const Segment& segment) {
    const SegmentParts parts = segment.parts();
    const bool stored = segment.codec() == format::Codec::kStored;
    summary.stored_segments += stored;
    summary.line_trie_segments += segment.codec() == format::Codec::kLineTrie;
    (stored ? summary.stored : summary.tries) += parts.pages;
    summary.counts += parts.counts;
    summary.samples += parts.samples;
    summary.pieces += parts.pieces;
    summary.names += parts.names;
    summary.framing += count_frame(entry.frame) - parts.pages - parts.counts -
                       parts.samples - parts.pieces - parts.names;
  };
  RETURN_IF_ERROR(ForEachSegmentHead(archive, count_segment));
  return summary;
}

}  // namespace tally
