#include "lib/store/recover/time_span_check.h"

#include <utility>

#include "format/line_tables.h"

namespace tally {

TimeSpanCheck::TimeSpanCheck(const Archive& archive,
                             const format::SegmentEntry& entry,
                             const Segment& segment)
    : archive_(archive),
      entry_(entry),
      segment_(segment),
      table_(segment.Times()) {}

std::span<const format::TimeBlock> TimeSpanCheck::StatedBlocks() const {
  if (!table_.ok() || table_->empty()) return {};
  return (*table_)[piece_].blocks;
}

void TimeSpanCheck::Feed(const Slice& part, std::string_view text) {
  if (!entry_.times) return;
  if (part.piece > piece_) EndPiece();
  const auto stated = StatedBlocks();
  while (found_.size() + 1 < stated.size()) {
    const format::TimeBlock& next = stated[found_.size() + 1];
    const uint32_t rest = next.offset - offset_;
    if (rest >= text.size()) break;
    Take(text.substr(0, rest));
    text.remove_prefix(rest);
    EndBlock();
    sound_ &= !found_.back().spans.open && newlines_ == next.newlines_before;
  }
  Take(text);
}

void TimeSpanCheck::Take(std::string_view text) {
  survey_.Feed(text);
  offset_ += text.size();
  if (!StatedBlocks().empty()) newlines_ += format::CountNewlines(text);
}

void TimeSpanCheck::EndBlock() {
  const format::TimeSpans spans = std::exchange(survey_, {}).Finish();
  const auto stated = StatedBlocks();
  sound_ &= stated.empty() || stated[found_.size()].spans.Covers(spans);
  found_.push_back({.spans = spans});
}

void TimeSpanCheck::EndPiece() {
  EndBlock();
  const format::TimeSpans all = format::SpansOfBlocks(found_);
  sound_ &= found_.size() >= StatedBlocks().size() && entry_.times->Covers(all);
  if (table_.ok() && !table_->empty()) {
    sound_ &= (*table_)[piece_].spans.Covers(all);
  }
  ++piece_;
  offset_ = newlines_ = 0;
  found_.clear();
}

absl::Status TimeSpanCheck::Finish() {
  if (!entry_.times) {
    return segment_.has_times() ? archive_.Inconsistent(
                                      "a segment's time spans are not declared")
                                : absl::OkStatus();
  }
  RETURN_IF_ERROR(table_.status());
  EndPiece();
  return sound_
             ? absl::OkStatus()
             : archive_.Inconsistent("the time spans disagree with the text");
}

}  // namespace tally
