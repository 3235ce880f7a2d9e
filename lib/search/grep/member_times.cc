#include "lib/search/grep/member_times.h"

#include <algorithm>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "lib/store/read/contents.h"

namespace tally {
namespace {

constexpr uint64_t kFirstLookBackBytes = 1 << 10;
constexpr uint64_t kLookBackGrowth = 16;

// The offsets between which `member` has no hole, as far as they lie from
// `begin` to `end`. Last first.
std::vector<std::pair<uint64_t, uint64_t>> RangesBetweenHoles(
    const Member& member, uint64_t begin, uint64_t end) {
  std::vector<std::pair<uint64_t, uint64_t>> ranges;
  uint64_t offset = 0;
  for (const Extent& extent : member.extents) {
    if (offset >= end) break;
    if (extent.hole) {
      if (begin < offset) ranges.emplace_back(begin, offset);
      begin = std::max(begin, offset + extent.length);
    }
    offset += extent.length;
  }
  if (begin < end) ranges.emplace_back(begin, end);
  std::ranges::reverse(ranges);
  return ranges;
}

}  // namespace

void MemberTimes::Begin(const Member& member) {
  member_ = &member;
  asked_ = 0;
  answer_.reset();
  selected_undated_ = false;
  periods_.clear();
}

void MemberTimes::End() {
  if (selected_undated_) job_.NoteUndated(*member_);
  if (!periods_.empty()) job_.options().periods->Add(periods_);
}

void MemberTimes::NoteSelected(std::optional<absl::Time> time, uint64_t lines) {
  selected_undated_ |= !time;
  if (const PeriodCounts* counts = job_.options().periods) {
    periods_[time ? counts->StartOf(*time) : time] += lines;
  }
}

absl::StatusOr<std::optional<format::Timestamp>> MemberTimes::TimestampBefore(
    uint64_t offset) {
  for (const auto& [begin, end] :
       RangesBetweenHoles(*member_, std::exchange(asked_, offset), offset)) {
    ASSIGN_OR_RETURN(const auto found, LastTimestampIn(begin, end));
    if (found) return answer_ = found;
  }
  return answer_;
}

absl::StatusOr<std::optional<format::Timestamp>> MemberTimes::LastTimestampIn(
    uint64_t begin, uint64_t end) const {
  // The start of the line that the last read began in.
  std::string cut;
  for (uint64_t size = kFirstLookBackBytes; end > begin;
       size *= kLookBackGrowth) {
    size = std::min({size, job_.budget().text, end - begin});
    end -= size;
    ASSIGN_OR_RETURN(std::string text,
                     ReadRange(job_.archive(), *member_, end, size));
    text += cut;
    const size_t whole = end == begin ? 0 : format::FindLineEnd(text);
    if (const auto found =
            format::LastTimestamp(std::string_view(text).substr(whole))) {
      return found;
    }
    cut = text.substr(0, std::min(whole, format::kTimestampedBytes));
  }
  return std::nullopt;
}

}  // namespace tally
