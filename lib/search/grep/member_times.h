// Joins a searcher's clock to the member's earlier bytes, and to the counts of
// a histogram.

#pragma once

#include <cstdint>
#include <optional>

#include "absl/time/time.h"
#include "format/member.h"
#include "format/status.h"
#include "format/timestamp.h"
#include "lib/search/grep/job.h"
#include "lib/search/grep/period_counts.h"
#include "lib/search/output/line_clock.h"

namespace tally {

// For use from one thread at a time.
class MemberTimes final : public ClockClient {
 public:
  explicit MemberTimes(SearchJob& job) : job_(job) {}

  // `member` must last until End, which tells the job what was selected.
  void Begin(const Member& member);
  void End();

  // Offsets ascend within a member, and no byte is read for two calls.
  absl::StatusOr<std::optional<format::Timestamp>> TimestampBefore(
      uint64_t offset) override;
  void NoteSelected(std::optional<absl::Time> time, uint64_t lines) override;

 private:
  // Of the whole lines between two offsets that have no hole between them.
  absl::StatusOr<std::optional<format::Timestamp>> LastTimestampIn(
      uint64_t begin, uint64_t end) const;

  SearchJob& job_;
  const Member* member_ = nullptr;
  uint64_t asked_ = 0;  // The last offset, and the answer for it.
  std::optional<format::Timestamp> answer_;
  bool selected_undated_ = false;
  PeriodCounts::Part periods_;
};

}  // namespace tally
