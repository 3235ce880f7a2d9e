#include "lib/store/recover/frames.h"

#include <algorithm>
#include <map>

#include "format/header.h"
#include "format/parity.h"
#include "lib/support/io/bad_sectors.h"

namespace tally {
namespace {

using format::FrameKind;
using format::kLabelBytes;

constexpr uint64_t kScanBytes = 4 << 20;

// The frame of a label found at `offset`, if it lies within the archive.
std::optional<FoundFrame> FrameOfLabel(std::string_view bytes, uint64_t offset,
                                       uint64_t end) {
  const std::optional<format::Label> label = format::DecodeLabel(bytes);
  if (!label) return std::nullopt;
  FoundFrame frame{label->kind, {offset, label->shape}};
  if (label->closing) {
    const uint64_t before = label->shape.frame_bytes() - kLabelBytes;
    if (offset < format::kHeaderBytes + before) return std::nullopt;
    frame.place.offset -= before;
  } else if (frame.place.end() > end) {
    frame.place.shape = {label->shape.body_bytes};
    if (frame.place.body_offset() + label->shape.body_bytes > end) {
      return std::nullopt;
    }
  }
  return frame;
}

// Every frame that a label from `offset` on tells of. Some may be inside
// others: an archive can hold an archive.
absl::Status ScanForLabels(const Source& source, uint64_t offset, uint64_t end,
                           std::map<uint64_t, FoundFrame>& frames) {
  for (; offset < end; offset += kScanBytes) {
    ASSIGN_OR_RETURN(
        const std::string bytes,
        ReadZeroFilled(source, offset,
                       std::min(end - offset, kScanBytes + kLabelBytes)));
    for (size_t at = bytes.find(format::kLabelMagic); at != std::string::npos;
         at = bytes.find(format::kLabelMagic, at + 1)) {
      if (const auto frame = FrameOfLabel(std::string_view(bytes).substr(at),
                                          offset + at, end)) {
        frames.emplace(frame->place.offset, *frame);
      }
    }
  }
  return absl::OkStatus();
}

// Puts `right` at `at` in the restored bytes, and notes the first difference.
void Correct(Restored& restored, uint64_t at, std::string_view right) {
  const auto start = restored.bytes.begin() + at;
  const auto differs = std::mismatch(right.begin(), right.end(), start).second;
  if (differs == start + right.size()) return;
  const uint64_t offset = restored.offset + (differs - restored.bytes.begin());
  restored.damage = std::min(offset, restored.damage.value_or(offset));
  std::ranges::copy(right, start);
}

absl::StatusOr<Restored> RestoreHeader(const Archive& archive) {
  Restored restored;
  ASSIGN_OR_RETURN(restored.bytes,
                   ReadZeroFilled(*archive.source(), 0, format::kHeaderBytes));
  if (!format::DecodeHeader(restored.bytes)) {
    const format::Commit& commit = archive.commit();
    Correct(restored, 0,
            format::EncodeHeader(
                {commit.requirements, commit.number > 1 ? archive.end() : 0}));
  }
  return restored;
}

absl::StatusOr<Restored> RestoreFrame(const Source& source,
                                      const FoundFrame& frame) {
  const format::FrameShape& shape = frame.place.shape;
  Restored restored{frame.place.offset};
  ASSIGN_OR_RETURN(restored.bytes, ReadZeroFilled(source, restored.offset,
                                                  shape.frame_bytes()));
  const std::string_view bytes = restored.bytes;
  const std::string_view body = bytes.substr(kLabelBytes, shape.body_bytes);
  if (format::FindDamagedRecord(body, 0)) {
    for (const format::Patch& patch : format::FindPatches(
             shape, body, bytes.substr(kLabelBytes + body.size()))) {
      Correct(restored, kLabelBytes + patch.offset, patch.bytes);
    }
    if (const auto bad = format::FindDamagedRecord(body, 0)) {
      restored.damage = frame.place.body_offset() + *bad;
      restored.whole = false;
      return restored;
    }
  }
  const format::Wrapping wrapping = format::WrapBody(frame.kind, shape, body);
  Correct(restored, 0, wrapping.before);
  Correct(restored, kLabelBytes + body.size(), wrapping.after);
  return restored;
}

}  // namespace

std::vector<FoundFrame> FramesNamedBy(const FoundCommit& found) {
  std::vector<FoundFrame> frames = {{FrameKind::kCommit, found.frame}};
  for (const auto& segment : found.commit.segments) {
    frames.push_back({FrameKind::kSegment, segment.frame});
  }
  for (const auto& catalog : found.commit.catalogs) {
    frames.push_back({FrameKind::kCatalog, catalog.frame});
  }
  return frames;
}

absl::StatusOr<std::vector<FoundFrame>> FindFrames(
    const Source& source, uint64_t end, std::span<const FoundFrame> known) {
  std::map<uint64_t, FoundFrame> candidates;
  for (const FoundFrame& frame : known) candidates[frame.place.offset] = frame;
  bool scanned = false;
  std::vector<FoundFrame> frames;
  for (uint64_t offset = format::kHeaderBytes; offset + kLabelBytes <= end;
       offset = frames.back().place.end()) {
    if (!scanned && !candidates.contains(offset)) {
      ASSIGN_OR_RETURN(const std::string label,
                       ReadZeroFilled(source, offset, kLabelBytes));
      const auto frame = FrameOfLabel(label, offset, end);
      if (frame && frame->place.offset == offset) {
        candidates[offset] = *frame;
      } else {
        RETURN_IF_ERROR(ScanForLabels(source, offset, end, candidates));
        scanned = true;
      }
    }
    const auto next = candidates.lower_bound(offset);
    if (next == candidates.end()) break;
    frames.push_back(next->second);
  }
  return frames;
}

absl::Status Restored::Describe(const Archive& archive) const {
  if (!damage) return absl::OkStatus();
  return About(archive.name(),
               Damaged(*damage, whole ? "'tally repair' can mend it"
                                      : "beyond what parity can mend"));
}

absl::Status RestoreFrames(
    const Archive& archive, Progress progress,
    const std::function<absl::Status(const Restored&)>& take) {
  const Source& source = *archive.source();
  ASSIGN_OR_RETURN(
      const std::vector<FoundFrame> frames,
      FindFrames(source, archive.end(),
                 FramesNamedBy({archive.commit(), archive.commit_frame()})));
  if (frames.empty() || frames.back().place != archive.commit_frame()) {
    return archive.Inconsistent("a frame overlaps the commit");
  }
  progress.Expect(frames.back().place.end() - format::kHeaderBytes);
  ASSIGN_OR_RETURN(Restored restored, RestoreHeader(archive));
  RETURN_IF_ERROR(take(restored));
  uint64_t offset = format::kHeaderBytes;
  for (const FoundFrame& frame : frames) {
    for (bool first = true; offset < frame.place.offset; first = false) {
      restored = {.offset = offset, .whole = false, .unused = true};
      if (first) restored.damage = offset;
      ASSIGN_OR_RETURN(
          restored.bytes,
          ReadZeroFilled(source, offset,
                         std::min(frame.place.offset - offset, kScanBytes)));
      offset += restored.bytes.size();
      RETURN_IF_ERROR(take(restored));
      RETURN_IF_ERROR(progress.Advance(restored.bytes.size()));
    }
    ASSIGN_OR_RETURN(restored, RestoreFrame(source, frame));
    restored.unused = frame.kind == FrameKind::kSegment &&
                      std::ranges::count(archive.commit().segments, frame.place,
                                         &format::SegmentEntry::frame) == 0;
    RETURN_IF_ERROR(take(restored));
    offset = frame.place.end();
    RETURN_IF_ERROR(progress.Advance(offset - frame.place.offset));
  }
  return absl::OkStatus();
}

}  // namespace tally
