#include "lib/store/write/appender.h"

#include <string>
#include <utility>

#include "format/header.h"
#include "format/parity.h"
#include "format/record.h"
#include "format/segment_head.h"

namespace tally {

Appender::Appender(std::shared_ptr<File> file, const format::Commit& next)
    : file_(std::move(file)),
      old_end_(next.previous_end),
      parity_ppm_(next.parity_ppm),
      requirements_(next.requirements),
      end_(old_end_) {}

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

absl::Status Appender::Start() {
  RETURN_IF_ERROR(status_);
  if (std::exchange(started_, true)) return absl::OkStatus();
  if (old_end_ == 0) return Write(format::EncodeHeader({requirements_}));
  // Done even if the header reads right: a writer that died may have left it
  // unsynced, or left frames behind the commit.
  RETURN_IF_ERROR(Fail(file_->Truncate(old_end_)));
  RETURN_IF_ERROR(Fail(file_->Sync()));
  return WriteHeader(end_);
}

absl::StatusOr<format::FramePlace> Appender::Append(format::FrameKind kind,
                                                    std::string_view body) {
  if (kind == format::FrameKind::kSegment && format::IsLineTrieBody(body)) {
    appended_features_ |= format::kLineTrieFeature;
  }
  // While no header is written, it can be right from the start.
  if (end_ == 0) requirements_.read_features |= appended_features_;
  RETURN_IF_ERROR(Start());
  const format::FramePlace place{end_,
                                 format::ChooseShape(body.size(), parity_ppm_)};
  const format::Wrapping wrapping = format::WrapBody(kind, place.shape, body);
  RETURN_IF_ERROR(Write(wrapping.before));
  RETURN_IF_ERROR(Write(body));
  RETURN_IF_ERROR(Write(wrapping.after));
  return place;
}

absl::StatusOr<uint64_t> Appender::AppendCommit(
    format::Commit& commit, const std::optional<format::Note>& note) {
  RETURN_IF_ERROR(Start());
  if (note) {
    std::string body;
    format::AppendRecord(format::EncodeNote(*note), body);
    RETURN_IF_ERROR(Append(format::FrameKind::kNote, body).status());
  }
  commit.offset = end_;
  commit.requirements.read_features |= appended_features_;
  std::string body;
  format::AppendRecord(format::EncodeCommit(commit), body);
  RETURN_IF_ERROR(Append(format::FrameKind::kCommit, body).status());
  return end_;
}

absl::StatusOr<format::FramePlace> Appender::AppendSegment(
    std::string_view body, const std::optional<format::TimeSpans>& times) {
  // To say only that there are no timestamps is no reason to leave format 1.
  if (times && (times->has_timestamps() || format::IsLineTrieBody(body))) {
    appended_features_ |= format::kTimeSpansFeature;
  }
  return Append(format::FrameKind::kSegment, body);
}

absl::Status Appender::Commit(format::Commit& commit,
                              const std::optional<format::Note>& note) {
  RETURN_IF_ERROR(AppendCommit(commit, note).status());
  RETURN_IF_ERROR(Fail(file_->Sync()));
  const bool as_stated =
      std::exchange(requirements_, commit.requirements) == commit.requirements;
  if (commit.first()) {
    return as_stated || file_->is_pipe() ? absl::OkStatus() : WriteHeader(0);
  }
  // Even a write that fails may have reached the disk.
  past_commit_point_ = true;
  return WriteHeader(end_);
}

}  // namespace tally
