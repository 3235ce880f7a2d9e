#include "lib/store/recover/frames.h"

#include <algorithm>
#include <map>
#include <optional>
#include <string>

#include "format/header.h"
#include "lib/store/read/key_tables.h"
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

}  // namespace

absl::Status CheckWritable(const Source& source,
                           const format::Requirements& requirements,
                           uint64_t offset) {
  return About(source.name(), requirements.CheckWritable(offset));
}

absl::StatusOr<LastCommit> LastCommit::Find(const FrameSource& frames) {
  ASSIGN_OR_RETURN(const LocatedCommit located,
                   LocateLatestCommit(frames.source, frames.mended));
  if (located.requirements.encrypted() && !frames.key) {
    return LastCommit{located.frame, located.requirements};
  }
  ASSIGN_OR_RETURN(FoundCommit found, ReadCommit(frames, located.frame));
  found.commit.requirements.write_features |=
      located.requirements.write_features;
  return Of(found);
}

std::vector<FoundFrame> LastCommit::NamedFrames() const {
  if (commit) return FramesNamedBy({*commit, frame});
  return {{FrameKind::kCommit, frame}};
}

absl::StatusOr<CommitSearch> SearchForCommit(const FrameSource& frames) {
  CommitSearch search = {LastCommit::Find(frames)};
  const absl::Status& status = search.latest.status();
  if (status.ok()) {
    RETURN_IF_ERROR(CheckWritable(*frames.source, search.latest->requirements,
                                  search.latest->frame.offset));
  } else if (!IsDamageOrBadSector(status) && !absl::IsInvalidArgument(status)) {
    return status;
  }
  return search;
}

absl::StatusOr<bool> LooksEncrypted(const Source& source) {
  ASSIGN_OR_RETURN(const uint64_t size, source.Size());
  ASSIGN_OR_RETURN(
      const std::string start,
      ReadZeroFilled(source, 0, std::min(size, format::kHeaderBytes)));
  if (const auto header = format::DecodeHeader(start)) {
    RETURN_IF_ERROR(About(source.name(), header->requirements.CheckReadable(
                                             format::kMagic.size())));
    return header->requirements.encrypted();
  }
  return StartsAsEncrypted(source);
}

std::vector<FoundFrame> FramesNamedBy(const FoundCommit& found) {
  std::vector<FoundFrame> frames = {{FrameKind::kCommit, found.frame}};
  for (const auto& segment : found.commit.segments) {
    frames.push_back({FrameKind::kSegment, segment.frame});
  }
  for (const auto& catalog : found.commit.catalogs) {
    frames.push_back({FrameKind::kCatalog, catalog.frame});
  }
  if (found.commit.note)
    frames.push_back({FrameKind::kNote, *found.commit.note});
  return frames;
}

absl::StatusOr<std::string> ReadFrame(const Source& source,
                                      const format::FramePlace& frame) {
  return ReadZeroFilled(source, frame.offset, frame.shape.frame_bytes());
}

absl::StatusOr<std::vector<FoundFrame>> FindFrames(
    const Source& source, uint64_t end, std::span<const FoundFrame> known) {
  std::map<uint64_t, FoundFrame> candidates;
  for (const FoundFrame& frame : known) candidates[frame.place.offset] = frame;
  bool scanned = false;
  std::vector<FoundFrame> frames;
  ASSIGN_OR_RETURN(const bool encrypted, LooksEncrypted(source));
  for (uint64_t offset = encrypted ? format::kEncryptedStartBytes
                                   : format::kHeaderBytes;
       offset + kLabelBytes <= end; offset = frames.back().place.end()) {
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

}  // namespace tally
