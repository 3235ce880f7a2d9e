#include "lib/store/recover/restore.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "absl/strings/cord.h"
#include "format/header.h"
#include "format/parity.h"
#include "lib/include/tally/recover.h"
#include "lib/store/recover/key_area.h"
#include "lib/support/base/cause.h"
#include "lib/support/io/bad_sectors.h"
#include "lib/support/io/read_ahead.h"

namespace tally {
namespace {

bool HasEitherLabel(std::string_view frame) {
  return format::DecodeLabel(frame) ||
         format::DecodeLabel(frame.substr(frame.size() - format::kLabelBytes));
}

absl::StatusOr<Restored> RestoreFromParity(const Source& source,
                                           const LastCommit& last,
                                           const FoundFrame& frame) {
  ASSIGN_OR_RETURN(std::string bytes, ReadFrame(source, frame.place));
  const bool labelled = HasEitherLabel(bytes);
  Restored restored = RestoreFrame(frame, std::move(bytes));
  // Only the commit tells of it, and a repair cannot read that.
  if (!labelled && last.requirements.encrypted()) restored.whole = false;
  restored.unused = frame.kind == format::FrameKind::kSegment && last.commit &&
                    std::ranges::count(last.commit->segments, frame.place,
                                       &format::SegmentEntry::frame) == 0;
  return restored;
}

}  // namespace

absl::Status Restored::Describe(const Source& archive) const {
  if (!damage) return absl::OkStatus();
  const char* const by_parity =
      whole ? "parity can mend it" : "beyond what parity can mend";
  absl::Status status =
      About(archive.name(), Damaged(*damage, finding ? finding : by_parity));
  if (whole) status.SetPayload(kMendablePayload, absl::Cord());
  return cause ? WithCause(cause, status) : status;
}

void Restored::Correct(uint64_t at, std::string_view right) {
  const auto start = bytes.begin() + at;
  const auto differs = std::mismatch(right.begin(), right.end(), start).second;
  if (differs == start + right.size()) return;
  const uint64_t first = offset + (differs - bytes.begin());
  damage = std::min(first, damage.value_or(first));
  std::ranges::copy(right, start);
}

absl::StatusOr<Restored> RestoreHeader(const Source& source,
                                       const LastCommit& last,
                                       std::span<const FoundFrame> frames) {
  Restored restored;
  ASSIGN_OR_RETURN(restored.bytes,
                   ReadZeroFilled(source, 0, format::kHeaderBytes));
  const format::Requirements right = last.requirements.InHeader();
  if (auto header = format::DecodeHeader(restored.bytes)) {
    if (right.encrypted()) {
      header->requirements.read_features = right.read_features;
      restored.Correct(0, format::EncodeHeader(*header));
    }
    return restored;
  }
  const bool first =
      last.commit ? last.commit->first()
                  : std::ranges::count(frames, format::FrameKind::kCommit,
                                       &FoundFrame::kind) == 1;
  restored.Correct(0,
                   format::EncodeHeader({right, first ? 0 : last.frame.end()}));
  return restored;
}

Restored RestoreFrame(const FoundFrame& frame, std::string bytes) {
  using format::kLabelBytes;
  const format::FrameShape& shape = frame.place.shape;
  Restored restored = {
      .offset = frame.place.offset, .bytes = std::move(bytes), .frame = frame};
  const std::string_view all = restored.bytes;
  const std::string_view body = all.substr(kLabelBytes, shape.body_bytes);
  if (format::FindDamagedRecord(body, 0)) {
    for (const format::Patch& patch : format::FindPatches(
             shape, body, all.substr(kLabelBytes + body.size()))) {
      restored.Correct(kLabelBytes + patch.offset, patch.bytes);
    }
    if (const auto bad = format::FindDamagedRecord(body, 0)) {
      restored.damage = frame.place.body_offset() + *bad;
      restored.whole = false;
      return restored;
    }
  }
  const format::Wrapping wrapping = format::WrapBody(frame.kind, shape, body);
  restored.Correct(0, wrapping.before);
  restored.Correct(kLabelBytes + body.size(), wrapping.after);
  return restored;
}

absl::Status RestoreFrames(const Source& source, uint64_t begin,
                           std::span<const FoundFrame> frames,
                           const FrameRestorer& restore, Progress progress,
                           const RestoredVisitor& take,
                           const SoundFrames& sound) {
  constexpr uint64_t kGapStepBytes = 4 << 20;
  uint64_t offset = begin;
  progress.Expect(frames.back().place.end() - offset);
  ReadAhead ahead;
  for (size_t i = 0; i < frames.size(); ++i) {
    if (sound.contains(frames[i].place.offset)) continue;
    ahead.Add(i, source, {frames[i].place.offset, frames[i].place.end()});
  }
  for (size_t step = 0; const FoundFrame& frame : frames) {
    RETURN_IF_ERROR(ahead.Reach(step++));
    for (bool first = true; offset < frame.place.offset; first = false) {
      Restored gap = {.offset = offset, .whole = false, .unused = true};
      if (first) gap.damage = offset;
      const uint64_t size =
          std::min(frame.place.offset - offset, kGapStepBytes);
      ASSIGN_OR_RETURN(gap.bytes, ReadZeroFilled(source, offset, size));
      offset += size;
      RETURN_IF_ERROR(take(gap));
      RETURN_IF_ERROR(progress.Advance(size));
    }
    if (!sound.contains(frame.place.offset)) {
      ASSIGN_OR_RETURN(const Restored restored, restore(frame));
      RETURN_IF_ERROR(take(restored));
    }
    offset = frame.place.end();
    RETURN_IF_ERROR(progress.Advance(offset - frame.place.offset));
  }
  return absl::OkStatus();
}

absl::Status RestoreArchive(const Source& source, const LastCommit& last,
                            Progress progress, const RestoredVisitor& take,
                            const SoundFrames& sound) {
  ASSIGN_OR_RETURN(const std::vector<FoundFrame> frames,
                   FindFrames(source, last.frame.end(), last.NamedFrames()));
  if (frames.empty() || frames.back().place != last.frame) {
    return About(source.name(),
                 Damaged(last.frame.offset, "a frame overlaps the commit"));
  }
  ASSIGN_OR_RETURN(const Restored header, RestoreHeader(source, last, frames));
  RETURN_IF_ERROR(take(header));
  if (last.requirements.encrypted()) {
    ASSIGN_OR_RETURN(const KeyArea keys, KeyArea::Read(source));
    RETURN_IF_ERROR(take(keys.Restore()));
  }
  const auto from_parity = [&](const FoundFrame& frame) {
    return RestoreFromParity(source, last, frame);
  };
  return RestoreFrames(source, last.requirements.first_frame_offset(), frames,
                       from_parity, progress, take, sound);
}

}  // namespace tally
