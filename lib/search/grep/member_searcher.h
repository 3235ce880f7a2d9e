// A LineSearcher, joined to a search's output, totals and problems.

#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "format/member.h"
#include "format/status.h"
#include "lib/search/grep/job.h"
#include "lib/search/grep/member_times.h"
#include "lib/search/grep/ordered_output.h"
#include "lib/search/grep/sorter.h"
#include "lib/search/output/searcher.h"

namespace tally {

// Searches one member after another, and matches a content that several share
// only once. For use from one thread at a time.
class MemberSearcher final : private ResultSink {
 public:
  // Any number that tells one content from the others.
  using ContentId = size_t;

  explicit MemberSearcher(SearchJob& job)
      : job_(job),
        times_(job),
        searcher_(job.matcher(), job.options().lines, job.options().print,
                  *this, job.options().times) {}

  // Names the task that it works for from now on. If the job has a sorter,
  // output goes there, and there need be no task.
  void set_task(TaskSink& task) { task_ = &task; }

  // `member` must last until End. With `shared`, the result is kept for Repeat
  // if there is room, and no times are needed: those depend on the member.
  void Begin(const Member& member, std::optional<ContentId> shared = {});

  // As in LineSearcher.
  absl::Status Feed(std::string_view bytes) {
    return NoteFailure(searcher_.Feed(bytes));
  }
  absl::Status FeedSelected(std::string_view lines) {
    return NoteFailure(searcher_.FeedSelected(lines));
  }
  absl::Status FeedUnselected(std::string_view lines) {
    return NoteFailure(searcher_.FeedUnselected(lines));
  }
  void CountSelected(uint64_t lines) { searcher_.CountSelected(lines); }
  absl::Status FeedHole(uint64_t length) {
    return NoteFailure(searcher_.FeedHole(length));
  }
  absl::Status SkipTo(uint64_t offset, uint64_t newlines) {
    return NoteFailure(searcher_.SkipTo(offset, newlines));
  }
  bool satisfied() const { return searcher_.satisfied(); }

  // `fed` is the result of reading the member and feeding it. Damage, and a
  // line that passes a limit, are reported. Fails if the task is to stop.
  absl::Status End(const absl::Status& fed);

  // In place of End, if only the member's start has been fed. If the next Begin
  // is for the same member, the output so far is not written again.
  absl::Status Rewind();
  // About how many bytes of output the member has had.
  uint64_t written() const { return written_; }

  // Prints the result kept for `content` as that of `member`, in place of all
  // the calls above. False if none is kept.
  absl::StatusOr<bool> Repeat(const Member& member, ContentId content);
  void ForgetResults();

 private:
  absl::Status NoteFailure(absl::Status status);
  absl::Status CheckStillWanted() const;

  absl::Status Write(std::string_view bytes) override {
    return Forward(&ResultSink::Write, bytes);
  }
  absl::Status OpenGroup(std::string_view separator) override {
    return Forward(&ResultSink::OpenGroup, separator);
  }
  absl::Status BinaryMatches(std::string_view name) override {
    return Forward(&ResultSink::BinaryMatches, name);
  }
  absl::Status Forward(OutputSorter::Call call, std::string_view bytes);

  SearchJob& job_;
  TaskSink* task_ = nullptr;
  MemberTimes times_;
  LineSearcher searcher_;

  const Member* member_ = nullptr;
  std::optional<ContentId> shared_;
  bool searcher_failed_ = false;  // Rather than a read.

  // Both count the bytes of writes, and one for each other call.
  uint64_t written_ = 0;
  uint64_t written_before_ = 0;  // By the member that was rewound.
  std::string rewound_path_;

  std::map<ContentId, std::shared_ptr<const Recording>> results_;
  size_t result_bytes_ = 0;
};

}  // namespace tally
