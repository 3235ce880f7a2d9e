#include "lib/files/collect/log_prefix.h"

#include <algorithm>
#include <iterator>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "format/timestamp.h"
#include "lib/store/read/contents.h"

namespace tally {
namespace {

// Most comparisons end in the first line, and the rest are long.
constexpr uint64_t kFirstComparedBytes = 256;
constexpr uint64_t kComparedBytesGrowth = 16;
constexpr uint64_t kMostComparedBytes = 64 << 20;

class TimesSeen {
 public:
  void Add(std::string_view lines) {
    while (!differ_) {
      const std::optional<format::Timestamp> time =
          format::TakeTimestamp(lines);
      if (!time) return;
      differ_ = first_.value_or(*time) != *time;
      first_ = time;
    }
  }

  bool differ() const { return differ_; }

 private:
  std::optional<format::Timestamp> first_;
  bool differ_ = false;
};

}  // namespace

absl::StatusOr<CommonLogPrefix> FindCommonPrefix(LogReader& reader,
                                                 const LogFile& file,
                                                 const Archive& archive,
                                                 const KnownLog& log) {
  CommonLogPrefix common;
  if (log.state.start > file.end.value_or(0)) return common;
  // From offsets in the text to offsets in the file.
  std::map<uint64_t, uint64_t> after_nuls;
  ASSIGN_OR_RETURN(
      const OpenLog open,
      reader.OpenLines(file, {.offset = log.state.start,
                              .last_line = LogLines::LastLine::kTake,
                              .after_nuls = [&](uint64_t text, uint64_t at) {
                                after_nuls[text] = at;
                              }}));
  std::string stored;
  std::string_view stored_rest;
  std::string_view lines;
  std::string_view unchecked;  // Whole lines, from one that may be equal.
  TimesSeen times;
  uint64_t equal = 0;
  for (uint64_t wanted = kFirstComparedBytes;;) {
    if (lines.empty()) {
      ASSIGN_OR_RETURN(const Stretch next, open.lines->Next());
      unchecked = lines = next.bytes;
    }
    common.whole_file = lines.empty();
    common.whole_member = equal == log.member.size;
    if (common.whole_file || common.whole_member) break;
    if (stored_rest.empty()) {
      auto read = ReadRange(archive, log.member, equal, wanted);
      common.member_damaged = absl::IsDataLoss(read.status());
      if (common.member_damaged) break;
      ASSIGN_OR_RETURN(stored, std::move(read));
      stored_rest = stored;
      wanted = std::min(wanted * kComparedBytesGrowth, kMostComparedBytes);
    }
    const size_t same =
        std::ranges::mismatch(lines, stored_rest).in1 - lines.begin();
    if (const size_t end = lines.substr(0, same).rfind('\n') + 1; end > 0) {
      common.member_offset = equal + end;
      const size_t whole = unchecked.size() - lines.size() + end;
      times.Add(unchecked.substr(0, whole));
      unchecked.remove_prefix(whole);
    }
    equal += same;
    lines.remove_prefix(same);
    stored_rest.remove_prefix(same);
    if (!lines.empty() && !stored_rest.empty()) break;
  }
  if (!absl::IsOutOfRange(open.lines->status())) {
    RETURN_IF_ERROR(open.lines->status());
  }

  common.spans_time = times.differ();
  // NULs within a line gave a newline, which is the byte that differs.
  const auto next_run = after_nuls.upper_bound(equal + 1);
  common.file_offset = log.state.start + common.member_offset;
  if (next_run != after_nuls.begin()) {
    const auto [text, at] = *std::prev(next_run);
    common.at_nuls = text >= common.member_offset && common.member_offset > 0;
    common.file_offset =
        at + common.member_offset - std::min(text, common.member_offset);
  }
  return common;
}

}  // namespace tally
