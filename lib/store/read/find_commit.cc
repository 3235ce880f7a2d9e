#include "lib/store/read/find_commit.h"

#include <algorithm>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "absl/strings/str_cat.h"
#include "format/envelope.h"
#include "lib/store/read/commit_frames.h"
#include "lib/store/read/key_tables.h"
#include "lib/store/read/remote_reads.h"
#include "lib/support/io/bad_sectors.h"
#include "lib/support/io/frame_reader.h"

namespace tally {
namespace {

using format::FrameKind;
using format::FramePlace;

// A commit or a note up to this size takes one read.
constexpr uint64_t kOneReadBytes = 16 << 20;

absl::Status CheckOnlyRecord(const Records& records, std::string_view payload,
                             const char* what) {
  if (format::RecordBytes(payload.size()) == records.body_bytes()) {
    return absl::OkStatus();
  }
  return records.Blame(
      0, Malformed(absl::StrCat("a ", what, " has more than one record")));
}

// `payload` is the first of `records`, which are those of `frame`.
absl::StatusOr<FoundCommit> CommitIn(const FrameSource& frames,
                                     const FramePlace& frame,
                                     const Records& records,
                                     std::string_view payload) {
  auto commit = format::DecodeCommit(payload, frame.offset);
  if (!commit.ok()) return BlameStart(*frames.source, records, commit.status());
  if (commit->requirements.encrypted() != (frames.key != nullptr)) {
    return records.Blame(0, Malformed("the commit is not sealed as it says"));
  }
  RETURN_IF_ERROR(CheckOnlyRecord(records, payload, "commit"));
  return FoundCommit{*std::move(commit), frame};
}

// The latest commit, as far as it can be read without a key.
struct StoredCommit {
  std::optional<FoundCommit> plain;
  FramePlace frame;             // With its seal.
  uint64_t write_features = 0;  // The header's.
};

absl::StatusOr<StoredCommit> ReadStoredCommit(
    const CommitFrame& frame, const std::optional<format::Header>& header,
    const Reporter& mended) {
  const Source& source = *frame.source;
  const FrameReader records(frame.source, frame.place, mended);
  ASSIGN_OR_RETURN(const std::string payload, records.ReadFirst(kOneReadBytes));
  StoredCommit stored = {
      .frame = frame.place,
      .write_features = header ? header->requirements.write_features : 0};
  if (format::IsEnvelope(payload)) {
    const auto id = format::DecodeEnvelope(payload, frame.place.offset);
    if (!id.ok()) return BlameStart(source, records, id.status());
    stored.frame.seal = {FrameKind::kCommit, *id};
  } else {
    ASSIGN_OR_RETURN(stored.plain,
                     CommitIn({frame.source}, frame.place, records, payload));
  }

  ASSIGN_OR_RETURN(const bool encrypted, header
                                             ? header->requirements.encrypted()
                                             : StartsAsEncrypted(source));
  if (encrypted != stored.plain.has_value()) return stored;
  return records.Blame(
      0, Malformed(encrypted ? "the archive is encrypted, but not its commit"
                             : "the commit is encrypted, but not the archive"));
}

// Whether the frame just before `commit` is known to be of another kind.
bool LeavesNoRoomForNote(const format::Commit& commit) {
  const auto adjoins = [&](const auto& entry) {
    return entry.frame.end() == commit.offset;
  };
  return commit.offset == std::max(commit.previous_end, format::kHeaderBytes) ||
         std::ranges::any_of(commit.catalogs, adjoins) ||
         std::ranges::any_of(commit.segments, adjoins);
}

absl::StatusOr<std::optional<FramePlace>> FindNoteFrame(
    const FrameSource& frames, const format::Commit& commit) {
  if (commit.requirements.encrypted()) return commit.note;
  if (LeavesNoRoomForNote(commit)) return std::nullopt;
  const Source& source = *frames.source;
  ASSIGN_OR_RETURN(std::optional<FramePlace> frame,
                   FindFrameEndingAt(source, FrameKind::kNote, commit.offset,
                                     frames.mended));
  if (frame) return frame;
  const uint64_t at = commit.offset - format::kLabelBytes;
  ASSIGN_OR_RETURN(const std::string label,
                   ReadZeroFilled(source, at, format::kLabelBytes));
  if (format::DecodeLabel(label)) return std::nullopt;
  return About(source.name(),
               Damaged(at, "bad label, where a commit's note may end"));
}

}  // namespace

absl::StatusOr<FoundCommit> ReadCommit(const FrameSource& frames,
                                       const FramePlace& frame) {
  const std::shared_ptr<const Records> records = frames.Open(frame);
  ASSIGN_OR_RETURN(const std::string payload,
                   records->ReadFirst(kOneReadBytes));
  return CommitIn(frames, frame, *records, payload);
}

absl::StatusOr<FoundCommit> FindLatestCommit(FrameSource& frames,
                                             crypt::Unlocker* keys) {
  FoundCommit found;
  const auto read = [&](const CommitFrame& frame,
                        const std::optional<format::Header>& header) {
    ASSIGN_OR_RETURN(StoredCommit stored,
                     ReadStoredCommit(frame, header, frames.mended));
    if (stored.plain) {
      found = *std::move(stored.plain);
    } else {
      ASSIGN_OR_RETURN(frames.key,
                       UnlockArchive(*frames.source, keys, frames.mended));
      ASSIGN_OR_RETURN(
          found,
          ReadCommit({frame.source, frames.mended, frames.key}, stored.frame));
    }
    found.commit.requirements.write_features |= stored.write_features;
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(ReadLatestFrame(*frames.source, frames.mended, read));
  return found;
}

absl::StatusOr<LocatedCommit> LocateLatestCommit(
    const std::shared_ptr<const Source>& source, const Reporter& mended) {
  LocatedCommit located;
  const auto read = [&](const CommitFrame& frame,
                        const std::optional<format::Header>& header) {
    ASSIGN_OR_RETURN(const StoredCommit stored,
                     ReadStoredCommit(frame, header, mended));
    located = {stored.frame, {.read_features = format::kEncryptedFeature}};
    if (stored.plain) located.requirements = stored.plain->commit.requirements;
    located.requirements.write_features |= stored.write_features;
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(ReadLatestFrame(*source, mended, read));
  return located;
}

absl::StatusOr<bool> IsEncrypted(const std::shared_ptr<const Source>& source) {
  ASSIGN_OR_RETURN(const uint64_t size, source->Size());
  ASSIGN_OR_RETURN(
      const std::string start,
      ReadZeroFilled(*source, 0, std::min(size, format::kHeaderBytes)));
  if (const auto header = format::DecodeHeader(start)) {
    RETURN_IF_ERROR(About(source->name(), header->requirements.CheckReadable(
                                              format::kMagic.size())));
    return header->requirements.encrypted();
  }
  ASSIGN_OR_RETURN(const LocatedCommit located,
                   LocateLatestCommit(source, nullptr));
  return located.requirements.encrypted();
}

absl::StatusOr<FoundCommit> FindPreviousCommit(const FrameSource& frames,
                                               const format::Commit& later) {
  const Source& source = *frames.source;
  RETURN_IF_ERROR(FetchEarlierCommits(source, later));
  const uint64_t end = later.previous_end;
  ASSIGN_OR_RETURN(
      CommitFrame frame,
      FindCommitFrame(source, end, Damaged(end, "no commit ends here"),
                      frames.mended));
  if (frames.key) frame.place.seal = {FrameKind::kCommit, later.previous_id};
  ASSIGN_OR_RETURN(
      FoundCommit found,
      ReadCommit({frame.source, frames.mended, frames.key}, frame.place));
  const uint64_t differing = found.commit.requirements.read_features ^
                             later.requirements.read_features;
  if (found.commit.number + 1 != later.number ||
      (differing & format::kKeptNumbersFeature) != 0) {
    return About(source.name(),
                 Damaged(found.frame.offset, "the commit is out of sequence"));
  }
  return found;
}

absl::StatusOr<std::optional<format::Note>> ReadNote(
    const FrameSource& frames, const format::Commit& commit) {
  ASSIGN_OR_RETURN(const auto frame, FindNoteFrame(frames, commit));
  if (!frame) return std::nullopt;
  const std::shared_ptr<const Records> records = frames.Open(*frame);
  ASSIGN_OR_RETURN(const std::string payload,
                   records->ReadFirst(kOneReadBytes));
  auto note = format::DecodeNote(payload);
  if (!note.ok()) return records->Blame(0, note.status());
  RETURN_IF_ERROR(CheckOnlyRecord(*records, payload, "note"));
  return *std::move(note);
}

}  // namespace tally
