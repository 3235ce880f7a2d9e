#include "lib/store/read/commit_frames.h"

#include <algorithm>
#include <optional>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "format/header.h"
#include "lib/store/read/key_tables.h"
#include "lib/support/io/bad_sectors.h"

namespace tally {
namespace {

using format::FramePlace;
using format::kHeaderBytes;
using format::kLabelBytes;

// How far before its end a commit's opening label is sought.
constexpr uint64_t kMostSoughtBytes = 16 << 20;

void ReportMended(const Source& source, uint64_t offset, std::string_view what,
                  const Reporter& mended) {
  if (mended) mended(About(source.name(), Damaged(offset, what)));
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

// A torn or damaged header loses nothing: whenever a writer overwrites the
// header, the file ends with the commit that the new header names.
absl::Status ReadWithoutHeader(const Source& source, std::string_view start,
                               uint64_t size, const Reporter& mended,
                               const LatestFrameReader& read) {
  absl::Status if_none = Damaged(0, "bad header, and no commit at the end");
  if (size == 0) {
    if_none = Foreign(0, "the file ends");
  } else if (!format::kMagic.starts_with(
                 start.substr(0, format::kMagic.size()))) {
    ASSIGN_OR_RETURN(const bool encrypted, StartsAsEncrypted(source));
    if (!encrypted) if_none = Foreign(0, "no signature");
  } else if (size < kHeaderBytes) {
    if_none = Truncated(size, "the file ends inside its header");
  }
  const auto frame = FindCommitFrame(source, size, if_none, mended);
  absl::Status status =
      frame.ok() ? read(*frame, std::nullopt) : frame.status();
  if (status.ok()) {
    ReportMended(source, 0, "bad header (used the last commit)", mended);
  } else if (!absl::IsDataLoss(if_none) && absl::IsDataLoss(status)) {
    // A file of another kind, such as a tar, that ends with an archive.
    return About(source.name(), if_none);
  }
  return status;
}

absl::StatusOr<CommitFrame> FollowHeader(const Source& source, uint64_t end,
                                         uint64_t size,
                                         const Reporter& mended) {
  if (end == 0) {
    return FindCommitFrame(
        source, size, Truncated(size, "the file does not end with a commit"),
        mended);
  }
  if (end > size) {
    ASSIGN_OR_RETURN(size, source.Size());
  }
  if (end > size) {
    return About(
        source.name(),
        Truncated(size, absl::StrCat("the last commit ends at ", end)));
  }
  return FindCommitFrame(source, end, Damaged(end, "no commit ends here"),
                         mended);
}

absl::Status ReadFromHeader(const Source& source, const Reporter& mended,
                            const LatestFrameReader& read) {
  // The size comes first. A writer fills in the header's commit_end before it
  // appends, so if that is still 0 afterwards, this size is a commit's end.
  ASSIGN_OR_RETURN(uint64_t size, source.Size());
  std::string start;
  std::optional<format::Header> header;
  // One read may overlap a writer's.
  for (int attempt = 0; attempt < 3 && !header; ++attempt) {
    ASSIGN_OR_RETURN(start,
                     ReadZeroFilled(source, 0, std::min(size, kHeaderBytes)));
    header = format::DecodeHeader(start);
  }
  if (!header) return ReadWithoutHeader(source, start, size, mended, read);
  RETURN_IF_ERROR(About(source.name(), header->requirements.CheckReadable(
                                           format::kMagic.size())));

  ASSIGN_OR_RETURN(const CommitFrame frame,
                   FollowHeader(source, header->commit_end, size, mended));
  return read(frame, header);
}

}  // namespace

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

absl::StatusOr<CommitFrame> FindCommitFrame(const Source& source, uint64_t end,
                                            const absl::Status& if_none,
                                            const Reporter& mended) {
  // One read serves for the closing label and, as a rule, the commit.
  std::string bytes(std::min(end, kLikelyCommitFrameBytes), '\0');
  const uint64_t offset = end - bytes.size();
  if (const absl::Status read = source.Read(offset, bytes); !read.ok()) {
    if (!IsDamageOrBadSector(read)) return read;
    bytes.clear();
  }
  auto tail =
      std::make_shared<PrefetchedSource>(source, offset, std::move(bytes));
  ASSIGN_OR_RETURN(
      const auto frame,
      FindFrameEndingAt(*tail, format::FrameKind::kCommit, end, mended));
  if (!frame) return About(source.name(), if_none);
  return CommitFrame{*frame, std::move(tail)};
}

absl::Status ReadLatestFrame(const Source& source, const Reporter& mended,
                             const LatestFrameReader& read) {
  const BadSectorRecorder watched(source);
  absl::Status status = ReadFromHeader(watched, mended, read);
  if (absl::IsDataLoss(status) || absl::IsInvalidArgument(status)) {
    RETURN_IF_ERROR(watched.bad_sector());
  }
  return status;
}

}  // namespace tally
