// grep for one member at a time, whose text arrives in chunks.

#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>

#include "format/member.h"
#include "format/status.h"
#include "lib/include/tally/print.h"
#include "lib/include/tally/search.h"
#include "lib/search/output/sink.h"
#include "lib/search/output/totals.h"
#include "lib/search/pattern/matcher.h"

namespace tally {

// A longer line fails the search with ResourceExhausted.
inline constexpr uint64_t kMaxLineBytes = uint64_t{1} << 30;

class ClockClient;

// The member to be searched. Its names must last until its search ends.
struct Subject {
  std::string_view name;
  std::string_view archive;  // If not empty, it is printed before the name.
  bool binary = false;       // As Member::binary.
  Encoding encoding = Encoding::kBytes;
  // For the times of its lines, as in LineClock::Begin.
  int64_t mtime_seconds = 0;
  ClockClient* clock_client = nullptr;
  size_t archive_index = 0;  // In the list of those searched.
  std::string_view commits;  // A JSON array, in a search of history.
};

struct Recording;

// Selects lines and prints them. For each member, call Begin, then the calls
// that feed or skip its bytes, in their order, then End. A member in which no
// line is selected needs no more than Begin and End.
//
// For use from one thread at a time. It keeps references to `matcher`,
// `options` and `sink`, and its buffers from one member to the next. After a
// failure, Begin may start on another member.
class LineSearcher {
 public:
  // Without `print`, it writes records for a RecordSink.
  LineSearcher(const Matcher& matcher, const LineOptions& options,
               const std::optional<PrintOptions>& print, ResultSink& sink,
               const TimeOptions& times = {});
  ~LineSearcher();

  void Begin(const Subject& subject);

  // The next bytes, as stored. They may end anywhere, and need not outlive the
  // call. Only an unfinished line and the lines for -B are copied.
  absl::Status Feed(std::string_view bytes);
  // Whole lines that are known to be selected, and so are not matched. They are
  // not UTF-16, and no NUL ends a line among them.
  absl::Status FeedSelected(std::string_view lines);
  // The same for lines that are known not to be.
  absl::Status FeedUnselected(std::string_view lines);
  // If lines are not printed, their number will do, unless times are needed.
  void CountSelected(uint64_t lines);
  // The next `length` bytes are zeros. Takes constant time where NUL ends a
  // line.
  absl::Status FeedHole(uint64_t length);
  // The next bytes will start a line at `offset`, after `newlines` newlines in
  // the member. What is skipped is whole lines, none of them selected or wanted
  // as context. Does nothing if `offset` is where the last bytes ended, even in
  // mid-line. A UTF-16 member must be fed whole.
  absl::Status SkipTo(uint64_t offset, uint64_t newlines);

  // Whether more of this member would change nothing, and is ignored. It may be
  // true straight after Begin, as with -I or -m 0.
  bool satisfied() const;

  // Prints what remains. All of the member's output is then in the sink.
  absl::StatusOr<SearchTotals> End();

  // For members that share a content, unless times are needed. Record follows
  // Begin, and TakeRecording follows End; it gives null unless the result
  // fitted in `most_bytes`. Replay follows another member's Begin, in place of
  // its bytes and End.
  void Record(size_t most_bytes);
  std::shared_ptr<const Recording> TakeRecording();
  absl::StatusOr<SearchTotals> Replay(const Recording& recording);

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace tally
