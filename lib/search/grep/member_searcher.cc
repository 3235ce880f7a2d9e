#include "lib/search/grep/member_searcher.h"

#include <utility>

#include "lib/search/output/recording.h"

namespace tally {

void MemberSearcher::Begin(const Member& member,
                           std::optional<ContentId> shared) {
  member_ = &member;
  shared_ = shared;
  searcher_failed_ = false;
  written_ = 0;
  if (member.path != rewound_path_) written_before_ = 0;
  times_.Begin(member);
  Subject subject = job_.SubjectOf(member);
  subject.clock_client = &times_;
  searcher_.Begin(subject);
  if (shared && !job_.needs_times() && result_bytes_ < job_.budget().results) {
    searcher_.Record(job_.budget().results - result_bytes_);
  }
}

absl::Status MemberSearcher::End(const absl::Status& fed) {
  const absl::StatusOr<SearchTotals> totals =
      fed.ok() ? searcher_.End() : absl::StatusOr<SearchTotals>(fed);
  if (totals.ok()) job_.Add(*totals);
  times_.End();
  RETURN_IF_ERROR(CheckStillWanted());
  if (!fed.ok() && !searcher_failed_) return job_.TolerateLoss(*member_, fed);
  if (!totals.ok()) {
    job_.Tell(*member_, totals.status());
  } else if (auto result = searcher_.TakeRecording()) {
    result_bytes_ += result->bytes();
    results_[*shared_] = std::move(result);
  }
  return absl::OkStatus();
}

absl::Status MemberSearcher::Rewind() {
  rewound_path_ = member_->path;
  written_before_ = written_;
  return CheckStillWanted();
}

absl::StatusOr<bool> MemberSearcher::Repeat(const Member& member,
                                            ContentId content) {
  const auto result = results_.find(content);
  if (result == results_.end()) return false;
  Begin(member);
  ASSIGN_OR_RETURN(const SearchTotals totals,
                   searcher_.Replay(*result->second));
  job_.Add(totals);
  RETURN_IF_ERROR(CheckStillWanted());
  return true;
}

void MemberSearcher::ForgetResults() {
  results_.clear();
  result_bytes_ = 0;
}

absl::Status MemberSearcher::NoteFailure(absl::Status status) {
  searcher_failed_ |= !status.ok();
  return status;
}

absl::Status MemberSearcher::CheckStillWanted() const {
  const bool stopped = job_.answered() || (task_ && task_->stopped());
  return stopped ? SearchStopped() : absl::OkStatus();
}

absl::Status MemberSearcher::Forward(OutputSorter::Call call,
                                     std::string_view bytes) {
  const uint64_t size = call == &ResultSink::Write ? bytes.size() : 1;
  const uint64_t start = std::exchange(written_, written_ + size);
  if (start < written_before_) {
    if (written_ <= written_before_) return absl::OkStatus();
    bytes.remove_prefix(written_before_ - start);
  }
  if (job_.sorter() == nullptr) return (task_->*call)(bytes);
  job_.sorter()->Keep(member_->path, call, bytes);
  return absl::OkStatus();
}

}  // namespace tally
