#include "lib/store/write/writer.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "format/limits.h"
#include "format/member_list.h"
#include "format/parity.h"
#include "lib/store/read/traits.h"
#include "lib/store/write/relocate.h"
#include "lib/support/base/count_bytes.h"
#include "lib/support/base/listener.h"

namespace tally {
namespace {

using Counts = PieceRefCounts::Counts;

// The commit that follows `base`, before any change.
format::Commit NextCommit(const Archive* base, const WriteOptions& options) {
  format::Commit commit;
  commit.parity_ppm = format::kDefaultParityPpm;
  if (base != nullptr) {
    commit = base->commit();
    commit.previous_end = base->end();
    commit.previous_id = base->commit_frame().seal.id;
    commit.note.reset();
    ++commit.number;
    commit.added = commit.replaced = commit.removed = 0;
  }
  commit.operation = options.operation;
  commit.parity_ppm = options.parity_ppm.value_or(commit.parity_ppm);
  return commit;
}

WriteOptions FitLayout(WriteOptions options) {
  options.layout = FitToMemory(options.layout, options.resources.memory);
  if (options.format == format::kFirstFormat) {
    options.layout.text_codec = TextCodec::kPieceTrie;
    options.layout.time_spans = false;
  }
  return options;
}

bool HoldTheSame(const Member& a, const Member& b) {
  return a.type == b.type && a.extents == b.extents &&
         a.extras->link_target == b.extras->link_target;
}

}  // namespace

absl::Status CheckFormat(const Archive& archive,
                         std::optional<uint32_t> format) {
  const uint32_t own = archive.commit().requirements.format();
  if (!format || own <= *format) return absl::OkStatus();
  return WithOption("format", absl::FailedPreconditionError(absl::StrCat(
                                  archive.name(), ": is in format ", own,
                                  ", and this change cannot recode it")));
}

absl::StatusOr<std::unique_ptr<Writer>> Writer::Create(
    std::shared_ptr<File> file, WriteOptions options) {
  ASSIGN_OR_RETURN(crypt::ArchiveKey::Pointer key,
                   ChooseKeyForFile(*file, options.encryption));
  return std::unique_ptr<Writer>(
      new Writer(std::move(file), nullptr, std::move(key), std::move(options)));
}

absl::StatusOr<std::unique_ptr<Writer>> Writer::Update(
    std::shared_ptr<File> file, WriteOptions options) {
  ASSIGN_OR_RETURN(std::unique_ptr<Archive> base,
                   Archive::Open(file, {.mended = options.mended,
                                        .keys = options.encryption.keys}));
  crypt::ArchiveKey::Pointer key = base->key();
  RETURN_IF_ERROR(
      key ? CheckEncryptedUpdate(base->name(), *key, options.encryption)
          : CheckPlainUpdate(base->name(), options.encryption));
  const format::Commit& commit = base->commit();
  RETURN_IF_ERROR(
      About(base->name(), commit.requirements.CheckWritable(commit.offset)));
  RETURN_IF_ERROR(CheckFormat(*base, options.format));
  // A first run that found no lines has chosen no format.
  const bool undecided = options.operation == format::Operation::kCollect &&
                         commit.operation == options.operation &&
                         commit.segments.empty();
  if (!options.format && !undecided) {
    options.format = commit.requirements.format();
  }
  return std::unique_ptr<Writer>(new Writer(
      std::move(file), std::move(base), std::move(key), std::move(options)));
}

Writer::Writer(std::shared_ptr<File> file, std::unique_ptr<Archive> base,
               crypt::ArchiveKey::Pointer key, WriteOptions options)
    : file_(std::move(file)),
      base_(std::move(base)),
      options_(FitLayout(std::move(options))),
      commit_(NextCommit(base_.get(), options_)),
      damaged_(base_.get()),
      appender_(file_, commit_, std::move(key)),
      ref_counts_(commit_, {file_, options_.mended, appender_.key()}, damaged_),
      changes_(base_.get(), options_.changed),
      cutter_(options_.layout.segment_bytes, SegmentCapacity(options_.layout)),
      meter_(options_.resources.progress),
      store_(appender_, ref_counts_, damaged_, meter_, commit_, options_.layout,
             options_.resources, options_.read_back && !file_->is_pipe()),
      content_bytes_(commit_.content_bytes()) {}

absl::Status Writer::BeginBatch(uint64_t bytes) {
  RETURN_IF_ERROR(status());
  return appender_.Fail(store_.BeginBatch(bytes));
}

absl::Status Writer::Record(Member entry, Counts counts, Changes::Kind kind,
                            size_t kept) {
  if (entry.size > format::kMaxArchiveBytes - content_bytes_) {
    return appender_.Fail(absl::OutOfRangeError(
        absl::StrCat(file_->name(), ": would hold more than ",
                     format::kMaxArchiveBytes, " bytes")));
  }
  content_bytes_ += entry.size;
  ref_counts_.AddRefs(std::span(entry.extents).subspan(kept), counts);
  commit_.next_link_group =
      std::max(commit_.next_link_group, entry.link_group + 1);
  if (on_replace_ && kind == Changes::Kind::kChange &&
      entry.type != MemberType::kRemoved) {
    const auto old = Find(entry.path);
    RETURN_IF_ERROR(appender_.Fail(old.status()));
    if (*old && !HoldTheSame(**old, entry)) on_replace_(entry.path);
  }
  const auto displaced = changes_.Put(std::move(entry), kind);
  RETURN_IF_ERROR(appender_.Fail(displaced.status()));
  if (!displaced->has_value()) return absl::OkStatus();
  const Member& old = **displaced;
  if (!ref_counts_.Knows(old)) {
    return appender_.Fail(base_->Inconsistent("a member's piece is missing"));
  }
  content_bytes_ -= std::min(content_bytes_, old.size);
  ref_counts_.Release(std::span(old.extents).subspan(kept),
                      kind == Changes::Kind::kMove ? counts : Counts::kToRead);
  return absl::OkStatus();
}

void Writer::Stored::AddHole(uint64_t length) {
  if (length == 0) return;
  extents.push_back({.length = length, .hole = true});
  traits.push_back(TextTraits::OfHole(length));
}

absl::Status Writer::StoreCut(const Cut& cut, std::span<const Member> members,
                              Stored& content) {
  if (content.extents.size() + 3 > format::kMaxMemberExtents) {
    return absl::InvalidArgumentError(
        absl::StrCat(members[0].path, ": more than ", format::kMaxMemberExtents,
                     " pieces and holes"));
  }
  content.AddHole(cut.hole_before);
  if (!cut.bytes.empty()) {
    const ByteCounts counts = CountBytes(cut.bytes);
    const auto piece = store_.Put(cut, counts, members);
    RETURN_IF_ERROR(appender_.Fail(piece.status()));
    if (file_->is_pipe()) ref_counts_.KeepCounts(*piece, counts);
    content.extents.push_back({cut.bytes.size(), *piece});
    content.traits.push_back(TextTraits::OfPiece(cut.bytes));
    AddByteCounts(counts, 1, content.counts);
  }
  content.AddHole(cut.hole_after);
  return absl::OkStatus();
}

absl::Status Writer::Put(std::vector<Member> members, Content& content) {
  return Store(std::move(members), content, Changes::Kind::kChange);
}

absl::Status Writer::Move(std::vector<Member> members, Content& content) {
  return Store(std::move(members), content, Changes::Kind::kMove);
}

absl::Status Writer::Store(std::vector<Member> members, Content& content,
                           Changes::Kind kind) {
  RETURN_IF_ERROR(status());
  if (members.empty()) return absl::OkStatus();
  for (Member& member : members) {
    member.type = MemberType::kFile;
    member.extents.clear();
    DescribeText({}, member);
    RETURN_IF_ERROR(About(member.path, format::CheckMember(member)));
  }

  Stored stored;
  RETURN_IF_ERROR(cutter_.Run(content, members[0].path, [&](const Cut& cut) {
    return StoreCut(cut, members, stored);
  }));

  if (kind == Changes::Kind::kChange) {
    ref_counts_.AddCounts(stored.counts, members.size());
  }
  for (Member& member : members) {
    member.extents = stored.extents;
    DescribeText(stored.traits, member);
    RETURN_IF_ERROR(Record(std::move(member), Counts::kGiven, kind));
  }
  return absl::OkStatus();
}

absl::Status Writer::Put(Member member) {
  RETURN_IF_ERROR(status());
  RETURN_IF_ERROR(About(member.path, format::CheckMember(member)));
  if (member.type == MemberType::kRemoved || !ref_counts_.Knows(member)) {
    return absl::InvalidArgumentError(
        absl::StrCat(member.path, ": its content is not in ", file_->name()));
  }
  ASSIGN_OR_RETURN(const bool damaged, damaged_.HoldPartOf(member));
  if (damaged) {
    return absl::DataLossError(
        absl::StrCat(member.path, ": its content is in a damaged segment of ",
                     file_->name()));
  }
  return Record(std::move(member), Counts::kToRead, Changes::Kind::kChange);
}

absl::Status Writer::Move(Member member) {
  RETURN_IF_ERROR(status());
  ASSIGN_OR_RETURN(const std::optional<Member> old, Find(member.path));
  if (!old || old->size != member.size || !ref_counts_.Knows(member)) {
    return absl::InvalidArgumentError(
        absl::StrCat(member.path, ": cannot be moved in ", file_->name()));
  }
  return Record(std::move(member), Counts::kGiven, Changes::Kind::kMove);
}

absl::Status Writer::Remove(std::string_view path) {
  RETURN_IF_ERROR(status());
  ASSIGN_OR_RETURN(const std::optional<Member> old, Find(path));
  if (!old) {
    return absl::NotFoundError(absl::StrCat(file_->name(), ": ", ToAbsl(path),
                                            ": not found in the archive"));
  }
  return Record({.path = std::string(path), .type = MemberType::kRemoved},
                Counts::kToRead, Changes::Kind::kChange);
}

absl::StatusOr<SegmentId> Writer::AppendSegment(
    std::string_view body, uint32_t pieces, uint32_t text_bytes,
    const std::optional<format::TimeSpans>& times) {
  RETURN_IF_ERROR(status());
  // Segments are appended in the order in which they were begun.
  RETURN_IF_ERROR(appender_.Fail(store_.Flush()));
  ASSIGN_OR_RETURN(const format::FramePlace frame,
                   appender_.AppendSegment(body, times));
  const SegmentId id = ref_counts_.NewSegment();
  ref_counts_.SegmentWritten(id, frame, pieces, text_bytes, times);
  RETURN_IF_ERROR(appender_.Fail(meter_.Advance(meter_.Take(text_bytes))));
  return id;
}

absl::StatusOr<SegmentId> Writer::PutSegment(
    std::string_view body, std::span<const Piece> pieces,
    const std::optional<format::TimeSpans>& times) {
  uint32_t text_bytes = 0;
  for (const Piece& piece : pieces) text_bytes += piece.length;
  return AppendSegment(body, pieces.size(), text_bytes, times);
}

absl::StatusOr<SegmentId> Writer::CopySegment(const Archive& from,
                                              SegmentId id) {
  ASSIGN_OR_RETURN(const auto segment, from.OpenSegment(id));
  const format::SegmentEntry& entry = *from.commit().FindSegment(id);
  const auto records = from.OpenFrame(entry.frame);
  if (copy_buffer_.size() < records->body_bytes()) {
    copy_buffer_ = Buffer<char>(records->body_bytes() * 3 / 2);
  }
  const std::span<char> body(copy_buffer_.data(), records->body_bytes());
  RETURN_IF_ERROR(records->ReadBody(body));
  return AppendSegment(
      {body.data(), body.size()}, segment->piece_count(), segment->text_bytes(),
      options_.format == format::kFirstFormat ? std::nullopt : entry.times);
}

absl::Status Writer::LeaveDamagedSegments() {
  for (const SegmentId id : ref_counts_.ChangedSegments()) {
    RETURN_IF_ERROR(damaged_.Contains(id).status());
  }
  if (damaged_.found().empty()) return absl::OkStatus();
  RETURN_IF_ERROR(store_.Flush());  // Frees memory for decoding.
  ASSIGN_OR_RETURN(const uint64_t lost, RescueMembers(*this));
  if (lost > 0 && options_.mended) {
    options_.mended(absl::FailedPreconditionError(absl::StrCat(
        file_->name(), ": at least ", lost,
        lost == 1 ? " member is" : " members are", " still lost to damage")));
  }
  return absl::OkStatus();
}

absl::Status Writer::WriteCommit() {
  RETURN_IF_ERROR(LeaveDamagedSegments());
  meter_.Expect(0);
  RETURN_IF_ERROR(store_.Flush());
  RETURN_IF_ERROR(
      ref_counts_.Finish(content_bytes_, options_.resources.threads, commit_));
  RETURN_IF_ERROR(
      changes_.Write(options_.layout.catalog_page_members, appender_, commit_));
  // An old archive that contradicts itself must not be made unreadable.
  commit_.offset = format::kMaxArchiveBytes;
  if (!format::DecodeCommit(format::EncodeCommit(commit_), commit_.offset)
           .ok()) {
    return About(file_->name(),
                 Damaged(commit_.previous_end, "its counts do not add up"));
  }
  RETURN_IF_ERROR(meter_.Close());
  return appender_.Commit(commit_, options_.note);
}

absl::StatusOr<format::Commit> Writer::Commit() {
  RETURN_IF_ERROR(status());
  if (changed()) {
    RETURN_IF_ERROR(appender_.Fail(WriteCommit()));
  } else {
    RETURN_IF_ERROR(appender_.Fail(meter_.Close()));
    commit_ = base_->commit();
  }
  appender_
      .Fail(absl::FailedPreconditionError(file_->name() +
                                          ": the change is already committed"))
      .IgnoreError();
  return commit_;
}

}  // namespace tally
