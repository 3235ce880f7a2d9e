#include "lib/store/write/appender.h"

#include <array>
#include <string>
#include <utility>

#include "format/header.h"
#include "format/parity.h"
#include "format/record.h"
#include "format/segment_head.h"
#include "lib/support/io/bad_sectors.h"

namespace tally {
namespace {

uint64_t FeaturesOfSegment(std::string_view body,
                           const std::optional<format::TimeSpans>& times) {
  const bool line_trie = format::IsLineTrieBody(body);
  // To say only that there are no timestamps is no reason to leave format 1.
  const bool spans = times && (times->has_timestamps() || line_trie);
  return (line_trie ? format::kLineTrieFeature : 0) |
         (spans ? format::kTimeSpansFeature : 0);
}

std::string BodyOfOneRecord(std::string_view payload) {
  std::string body;
  format::AppendRecord(payload, body);
  return body;
}

}  // namespace

Appender::Appender(std::shared_ptr<File> file, const format::Commit& next,
                   crypt::ArchiveKey::Pointer key)
    : file_(std::move(file)),
      key_(std::move(key)),
      old_end_(next.previous_end),
      parity_ppm_(next.parity_ppm),
      requirements_(next.requirements.InHeader()),
      end_(old_end_),
      last_commit_id_(next.previous_id),
      appended_features_(key_ ? format::kEncryptedFeature : 0) {}

Appender::~Appender() {
  // If this fails, the next writer cuts it off.
  if (old_end_ > 0 && started_ && !past_commit_point_) {
    file_->Truncate(old_end_).IgnoreError();
  }
}

const absl::Status& Appender::Fail(absl::Status failure) {
  status_.Update(std::move(failure));
  return status_;
}

absl::Status Appender::Write(std::string_view bytes) {
  RETURN_IF_ERROR(Fail(file_->Write(end_, bytes)));
  end_ += bytes.size();
  return absl::OkStatus();
}

absl::Status Appender::WriteHeader(uint64_t commit_end) {
  RETURN_IF_ERROR(
      Fail(file_->Write(0, format::EncodeHeader({requirements_, commit_end}))));
  return Fail(file_->Sync());
}

absl::Status Appender::WriteKeyTable(const format::KeyTable& table) {
  constexpr uint64_t kBegin = format::kHeaderBytes;
  constexpr uint64_t kMiddle = format::kEncryptedStartBytes / 2 - kBegin;
  const std::string wanted = format::EncodeKeyArea(table);
  const auto found = ReadZeroFilled(*file_, kBegin, wanted.size());
  RETURN_IF_ERROR(Fail(found.status()));
  // Each half is in a sector of its own, and holds one copy.
  std::array<std::pair<uint64_t, uint64_t>, 2> halves = {
      {{kMiddle, wanted.size() - kMiddle}, {0, kMiddle}}};
  if (!found->starts_with(format::EncodeKeyTable(key_->table()))) {
    std::swap(halves[0], halves[1]);
  }
  for (const auto& [at, size] : halves) {
    const std::string_view half = std::string_view(wanted).substr(at, size);
    if (found->compare(at, size, half) == 0) continue;
    RETURN_IF_ERROR(Fail(file_->Write(kBegin + at, half)));
    RETURN_IF_ERROR(Fail(file_->Sync()));
  }
  return absl::OkStatus();
}

absl::Status Appender::Start() {
  RETURN_IF_ERROR(status_);
  if (std::exchange(started_, true)) return absl::OkStatus();
  if (old_end_ == 0) {
    // While no header is written, it can be right from the start.
    requirements_.read_features |= appended_features_;
    requirements_ = requirements_.InHeader();
    RETURN_IF_ERROR(Write(format::EncodeHeader({requirements_})));
    return key_ ? Write(format::EncodeKeyArea(key_->table()))
                : absl::OkStatus();
  }
  // Done even if the header reads right: a writer that died may have left it
  // unsynced, or left frames behind the commit.
  RETURN_IF_ERROR(Fail(file_->Truncate(old_end_)));
  RETURN_IF_ERROR(Fail(file_->Sync()));
  if (key_) RETURN_IF_ERROR(WriteKeyTable(key_->table()));
  return WriteHeader(end_);
}

absl::Status Appender::ReplaceKeyTable(const format::KeyTable& table) {
  RETURN_IF_ERROR(Start());
  past_commit_point_ = true;  // There will be nothing to cut off.
  return WriteKeyTable(table);
}

PreparedFrame Appender::Prepare(format::FrameKind kind, std::string_view body,
                                uint64_t features) const {
  PreparedFrame frame = {.features = features};
  if (key_) {
    crypt::SealedBody sealed = key_->SealBody(kind, body);
    frame.seal = sealed.seal;
    frame.body = std::move(sealed.bytes);
    body = frame.body;
  }
  frame.shape = format::ChooseShape(body.size(), parity_ppm_);
  frame.wrapping = format::WrapBody(kind, frame.shape, body);
  return frame;
}

absl::StatusOr<format::FramePlace> Appender::Append(const PreparedFrame& frame,
                                                    std::string_view plain) {
  appended_features_ |= frame.features;
  RETURN_IF_ERROR(Start());
  const format::FramePlace place{end_, frame.shape, frame.seal};
  RETURN_IF_ERROR(Write(frame.wrapping.before));
  RETURN_IF_ERROR(Write(key_ ? frame.body : plain));
  RETURN_IF_ERROR(Write(frame.wrapping.after));
  return place;
}

absl::StatusOr<format::FramePlace> Appender::Append(format::FrameKind kind,
                                                    std::string_view body) {
  if (kind == format::FrameKind::kSegment) return AppendSegment(body, {});
  return Append(Prepare(kind, body, 0), body);
}

absl::StatusOr<format::FramePlace> Appender::AppendSegment(
    std::string_view body, const std::optional<format::TimeSpans>& times) {
  return Append(Prepare(format::FrameKind::kSegment, body,
                        FeaturesOfSegment(body, times)),
                body);
}

PreparedFrame Appender::PrepareSegment(
    std::string body, const std::optional<format::TimeSpans>& times) const {
  PreparedFrame frame = Prepare(format::FrameKind::kSegment, body,
                                FeaturesOfSegment(body, times));
  if (!key_) frame.body = std::move(body);
  return frame;
}

absl::StatusOr<format::FramePlace> Appender::Append(
    const PreparedFrame& frame) {
  return Append(frame, frame.body);
}

absl::StatusOr<uint64_t> Appender::AppendCommit(
    format::Commit& commit, const std::optional<format::Note>& note) {
  RETURN_IF_ERROR(Start());
  commit.note.reset();
  if (note) {
    ASSIGN_OR_RETURN(const format::FramePlace place,
                     Append(format::FrameKind::kNote,
                            BodyOfOneRecord(format::EncodeNote(*note))));
    if (key_) commit.note = place;
  }
  commit.offset = end_;
  commit.previous_id = last_commit_id_;
  commit.requirements.read_features |= appended_features_;
  ASSIGN_OR_RETURN(const format::FramePlace place,
                   Append(format::FrameKind::kCommit,
                          BodyOfOneRecord(format::EncodeCommit(commit))));
  last_commit_id_ = place.seal.id;
  return end_;
}

absl::Status Appender::Commit(format::Commit& commit,
                              const std::optional<format::Note>& note) {
  RETURN_IF_ERROR(AppendCommit(commit, note).status());
  RETURN_IF_ERROR(Fail(file_->Sync()));
  const format::Requirements needed = commit.requirements.InHeader();
  const bool as_stated = std::exchange(requirements_, needed) == needed;
  if (commit.first()) {
    return as_stated || file_->is_pipe() ? absl::OkStatus() : WriteHeader(0);
  }
  // Even a write that fails may have reached the disk.
  past_commit_point_ = true;
  return WriteHeader(end_);
}

}  // namespace tally
