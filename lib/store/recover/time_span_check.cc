#include "lib/store/recover/time_span_check.h"

#include <utility>

namespace tally {

void TimeSpanCheck::Feed(const Slice& part, std::string_view text) {
  if (!entry_.times) return;
  if (part.piece > found_.size()) {
    found_.push_back(std::exchange(survey_, {}).Finish());
  }
  survey_.Feed(text);
}

absl::Status TimeSpanCheck::Finish() {
  if (!entry_.times) {
    return segment_.has_times() ? archive_.Inconsistent(
                                      "a segment's time spans are not declared")
                                : absl::OkStatus();
  }
  found_.push_back(survey_.Finish());
  ASSIGN_OR_RETURN(const std::vector<format::TimeSpans> table,
                   segment_.Times());
  for (size_t i = 0; i < found_.size(); ++i) {
    if (!entry_.times->Covers(found_[i]) ||
        (!table.empty() && !table[i].Covers(found_[i]))) {
      return archive_.Inconsistent("the time spans disagree with the text");
    }
  }
  return absl::OkStatus();
}

}  // namespace tally
