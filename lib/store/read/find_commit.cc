#include "lib/store/read/find_commit.h"

#include <algorithm>
#include <optional>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "format/header.h"
#include "lib/support/io/bad_sectors.h"
#include "lib/support/io/frame_reader.h"

namespace tally {
namespace {

using format::FramePlace;
using format::kHeaderBytes;
using format::kLabelBytes;

// Enough for a commit of some hundreds of segments, with its parity.
constexpr uint64_t kLikelyCommitFrameBytes = 16 << 10;
// How far before its end a commit's opening label is sought.
constexpr uint64_t kMostSoughtBytes = 16 << 20;

void ReportMended(const Source& source, uint64_t offset, std::string_view what,
                  const Reporter& mended) {
  if (mended) mended(About(source.name(), Damaged(offset, what)));
}

// The frame of this kind that ends at `end`, from whichever label is intact.
absl::StatusOr<std::optional<FramePlace>> FindFrameEndingAt(
    const Source& source, format::FrameKind kind, uint64_t end,
    const Reporter& mended) {
  if (end < kHeaderBytes + 2 * kLabelBytes) return std::nullopt;
  const uint64_t room = end - kHeaderBytes;
  ASSIGN_OR_RETURN(std::string tail,
                   ReadZeroFilled(source, end - kLabelBytes, kLabelBytes));
  if (const auto label = format::DecodeLabel(tail)) {
    if (label->kind != kind || !label->closing ||
        label->shape.frame_bytes() > room) {
      return std::nullopt;
    }
    return FramePlace{end - label->shape.frame_bytes(), label->shape};
  }

  for (uint64_t sought = 1 << 16; sought <= kMostSoughtBytes; sought *= 16) {
    const uint64_t size = std::min(sought, room);
    ASSIGN_OR_RETURN(tail, ReadZeroFilled(source, end - size, size));
    for (size_t at = tail.find(format::kLabelMagic); at != std::string::npos;
         at = tail.find(format::kLabelMagic, at + 1)) {
      const auto label = format::DecodeLabel(std::string_view(tail).substr(at));
      if (label && label->kind == kind && !label->closing &&
          label->shape.frame_bytes() == size - at) {
        ReportMended(source, end - kLabelBytes, "bad label (used its copy)",
                     mended);
        return FramePlace{end - size + at, label->shape};
      }
    }
    if (size == room) break;
  }
  return std::nullopt;
}

// A source with one range held in memory.
class PrefetchedSource final : public Source {
 public:
  PrefetchedSource(const Source& source, uint64_t offset, std::string bytes)
      : source_(source), offset_(offset), bytes_(std::move(bytes)) {}

  const std::string& name() const override { return source_.name(); }
  absl::StatusOr<uint64_t> Size() const override { return source_.Size(); }
  absl::Status Read(uint64_t offset, std::span<char> out) const override {
    if (offset < offset_ || offset + out.size() > offset_ + bytes_.size()) {
      return source_.Read(offset, out);
    }
    bytes_.copy(out.data(), out.size(), offset - offset_);
    return absl::OkStatus();
  }

 private:
  const Source& source_;
  const uint64_t offset_;
  const std::string bytes_;
};

absl::StatusOr<FoundCommit> CommitEndingAt(
    const std::shared_ptr<const Source>& source, uint64_t end,
    const absl::Status& if_none, const Reporter& mended) {
  // One read serves for the closing label and, as a rule, the commit.
  std::string bytes(std::min(end, kLikelyCommitFrameBytes), '\0');
  const uint64_t offset = end - bytes.size();
  if (const absl::Status read = source->Read(offset, bytes); !read.ok()) {
    if (!IsDamageOrBadSector(read)) return read;
    bytes.clear();
  }
  const auto tail =
      std::make_shared<PrefetchedSource>(*source, offset, std::move(bytes));
  ASSIGN_OR_RETURN(
      const auto frame,
      FindFrameEndingAt(*tail, format::FrameKind::kCommit, end, mended));
  if (!frame) return About(source->name(), if_none);
  return ReadCommit(tail, *frame, mended);
}

// A torn or damaged header loses nothing: whenever a writer overwrites the
// header, the file ends with the commit that the new header names.
absl::StatusOr<FoundCommit> FindWithoutHeader(
    const std::shared_ptr<const Source>& source, std::string_view start,
    uint64_t size, const Reporter& mended) {
  absl::Status if_none = Damaged(0, "bad header, and no commit at the end");
  if (size == 0) {
    if_none = Foreign(0, "the file ends");
  } else if (!format::kMagic.starts_with(
                 start.substr(0, format::kMagic.size()))) {
    if_none = Foreign(0, "no signature");
  } else if (size < kHeaderBytes) {
    if_none = Truncated(size, "the file ends inside its header");
  }
  auto found = CommitEndingAt(source, size, if_none, mended);
  if (found.ok()) {
    ReportMended(*source, 0, "bad header (used the last commit)", mended);
  } else if (!absl::IsDataLoss(if_none) && absl::IsDataLoss(found.status())) {
    // A file of another kind, such as a tar, that ends with an archive.
    return About(source->name(), if_none);
  }
  return found;
}

absl::StatusOr<FoundCommit> FollowHeader(
    const std::shared_ptr<const Source>& source, uint64_t end, uint64_t size,
    const Reporter& mended) {
  if (end == 0) {
    return CommitEndingAt(
        source, size, Truncated(size, "the file does not end with a commit"),
        mended);
  }
  if (end > size) {
    ASSIGN_OR_RETURN(size, source->Size());
  }
  if (end > size) {
    return About(
        source->name(),
        Truncated(size, absl::StrCat("the last commit ends at ", end)));
  }
  return CommitEndingAt(source, end, Damaged(end, "no commit ends here"),
                        mended);
}

absl::StatusOr<FoundCommit> FindFromHeader(
    const std::shared_ptr<const Source>& source, const Reporter& mended) {
  // The size comes first. A writer fills in the header's commit_end before it
  // appends, so if that is still 0 afterwards, this size is a commit's end.
  ASSIGN_OR_RETURN(uint64_t size, source->Size());
  std::string start;
  std::optional<format::Header> header;
  // One read may overlap a writer's.
  for (int attempt = 0; attempt < 3 && !header; ++attempt) {
    ASSIGN_OR_RETURN(start,
                     ReadZeroFilled(*source, 0, std::min(size, kHeaderBytes)));
    header = format::DecodeHeader(start);
  }
  if (!header) return FindWithoutHeader(source, start, size, mended);
  RETURN_IF_ERROR(About(source->name(), header->requirements.CheckReadable(
                                            format::kMagic.size())));

  ASSIGN_OR_RETURN(FoundCommit found,
                   FollowHeader(source, header->commit_end, size, mended));
  found.commit.requirements.write_features |=
      header->requirements.write_features;
  return found;
}

// Whether the frame just before `commit` is known to be of another kind.
bool LeavesNoRoomForNote(const format::Commit& commit) {
  const auto adjoins = [&](const auto& entry) {
    return entry.frame.end() == commit.offset;
  };
  return commit.offset == std::max(commit.previous_end, kHeaderBytes) ||
         std::ranges::any_of(commit.catalogs, adjoins) ||
         std::ranges::any_of(commit.segments, adjoins);
}

// Remembers the first bad sector. If neither a second label nor parity makes up
// for it, it is the cause to report. For use from one thread.
class BadSectorRecorder final : public Source {
 public:
  explicit BadSectorRecorder(const Source& source) : source_(source) {}

  const std::string& name() const override { return source_.name(); }
  absl::StatusOr<uint64_t> Size() const override { return source_.Size(); }
  absl::Status Read(uint64_t offset, std::span<char> out) const override {
    absl::Status status = source_.Read(offset, out);
    if (IsBadSector(status)) bad_sector_.Update(status);
    return status;
  }

  const absl::Status& bad_sector() const { return bad_sector_; }

 private:
  const Source& source_;
  mutable absl::Status bad_sector_;
};

}  // namespace

absl::StatusOr<FoundCommit> ReadCommit(
    const std::shared_ptr<const Source>& source, const FramePlace& frame,
    const Reporter& mended) {
  const FrameReader records(source, frame, mended);
  ASSIGN_OR_RETURN(const std::string payload,
                   records.ReadFirst(kMostSoughtBytes));
  auto commit = format::DecodeCommit(payload, frame.offset);
  if (absl::IsUnimplemented(commit.status())) {
    return About(source->name(), commit.status());  // It gives its offset.
  }
  if (!commit.ok()) return records.Blame(0, commit.status());
  if (format::RecordBytes(payload.size()) != records.body_bytes()) {
    return records.Blame(0, Malformed("a commit has more than one record"));
  }
  return FoundCommit{*std::move(commit), frame};
}

absl::StatusOr<FoundCommit> FindLatestCommit(
    const std::shared_ptr<const Source>& source, const Reporter& mended) {
  const auto watched = std::make_shared<BadSectorRecorder>(*source);
  auto found = FindFromHeader(watched, mended);
  if (absl::IsDataLoss(found.status()) ||
      absl::IsInvalidArgument(found.status())) {
    RETURN_IF_ERROR(watched->bad_sector());
  }
  return found;
}

absl::StatusOr<FoundCommit> FindPreviousCommit(
    const std::shared_ptr<const Source>& source, const format::Commit& later,
    const Reporter& mended) {
  const uint64_t end = later.previous_end;
  ASSIGN_OR_RETURN(
      FoundCommit found,
      CommitEndingAt(source, end, Damaged(end, "no commit ends here"), mended));
  const uint64_t differing = found.commit.requirements.read_features ^
                             later.requirements.read_features;
  if (found.commit.number + 1 != later.number ||
      (differing & format::kKeptNumbersFeature) != 0) {
    return About(source->name(),
                 Damaged(found.frame.offset, "the commit is out of sequence"));
  }
  return found;
}

absl::StatusOr<std::optional<format::Note>> ReadNote(
    const std::shared_ptr<const Source>& source, const format::Commit& commit,
    const Reporter& mended) {
  if (LeavesNoRoomForNote(commit)) return std::nullopt;
  ASSIGN_OR_RETURN(const auto frame,
                   FindFrameEndingAt(*source, format::FrameKind::kNote,
                                     commit.offset, mended));
  if (!frame) {
    const uint64_t at = commit.offset - kLabelBytes;
    ASSIGN_OR_RETURN(const std::string label,
                     ReadZeroFilled(*source, at, kLabelBytes));
    if (format::DecodeLabel(label)) return std::nullopt;
    return About(source->name(),
                 Damaged(at, "bad label, where a commit's note may end"));
  }
  const FrameReader records(source, *frame, mended);
  ASSIGN_OR_RETURN(const std::string payload,
                   records.ReadFirst(kLikelyCommitFrameBytes));
  auto note = format::DecodeNote(payload);
  if (!note.ok()) return records.Blame(0, note.status());
  if (format::RecordBytes(payload.size()) != records.body_bytes()) {
    return records.Blame(0, Malformed("a note has more than one record"));
  }
  return *std::move(note);
}

}  // namespace tally
