#include "format/time_spans.h"

#include <algorithm>
#include <utility>

namespace tally::format {
namespace {

// The bits of an entry's first byte. The lowest three say which spans follow.
constexpr uint8_t kUndatedBit = 0x08;
constexpr uint8_t kStartsUndatedBit = 0x10;
constexpr uint8_t kOpenBit = 0x20;
// Past the year 9999, and far from overflow.
constexpr int64_t kFarthestMinute = int64_t{1} << 32;

}  // namespace

bool TimeSpans::has_timestamps() const {
  return !std::ranges::all_of(by_kind, &TimeSpan::empty);
}

void TimeSpans::Add(const Timestamp& timestamp) {
  const int64_t minute = timestamp.seconds / 60 - (timestamp.seconds % 60 < 0);
  TimeSpan& span = by_kind[timestamp.kind];
  span = {std::min(span.first, minute), std::max(span.last, minute)};
}

void TimeSpans::Add(const TimeSpans& other) {
  for (size_t kind = 0; kind < by_kind.size(); ++kind) {
    by_kind[kind] = {std::min(by_kind[kind].first, other.by_kind[kind].first),
                     std::max(by_kind[kind].last, other.by_kind[kind].last)};
  }
  undated |= other.undated;
  starts_undated |= other.starts_undated;
  open |= other.open;
}

bool TimeSpans::Covers(const TimeSpans& other) const {
  TimeSpans both = *this;
  both.Add(other);
  return both == *this;
}

TimeSpans TimeSurvey::Of(std::string_view text) {
  TimeSurvey survey;
  survey.Feed(text);
  return survey.Finish();
}

void TimeSurvey::Feed(std::string_view bytes) {
  if (bytes.empty()) return;
  spans_.open = !bytes.ends_with('\n');
  const size_t first_end = FindLineEnd(bytes);
  partial_ +=
      bytes.substr(0, std::min(first_end, kTimestampedBytes - partial_.size()));
  if (first_end == bytes.size()) return;
  TakeLines(partial_);
  bytes.remove_prefix(first_end + 1);
  const size_t last_start = FindLineStart(bytes);
  TakeLines(bytes.substr(0, last_start));
  partial_ = bytes.substr(last_start, kTimestampedBytes);
}

TimeSpans TimeSurvey::Finish() {
  TakeLines(partial_);
  spans_.undated = !found();
  return spans_;
}

// The first call has the first line alone.
void TimeSurvey::TakeLines(std::string_view lines) {
  while (const auto timestamp = TakeTimestamp(lines)) spans_.Add(*timestamp);
  if (!std::exchange(started_, true)) spans_.starts_undated = !found();
}

void TimeSpansCoder::Put(const std::optional<TimeSpans>& spans,
                         std::string& out) {
  const size_t flags = out.size();
  out.push_back(0);
  if (!spans) return;
  uint8_t bits = (spans->undated ? kUndatedBit : 0) |
                 (spans->starts_undated ? kStartsUndatedBit : 0) |
                 (spans->open ? kOpenBit : 0);
  for (size_t kind = 0; kind < firsts_.size(); ++kind) {
    const TimeSpan span = spans->by_kind[kind];
    if (span.empty()) continue;
    bits |= 1 << kind;
    PutVarint(ZigZag(span.first - std::exchange(firsts_[kind], span.first)),
              out);
    PutVarint(span.last - span.first, out);
  }
  out[flags] = static_cast<char>(bits);
}

std::optional<TimeSpans> TimeSpansCoder::Read(ByteReader& in) {
  const auto bits = in.Fixed<uint8_t>();
  if (bits == 0) return std::nullopt;
  TimeSpans spans = {.undated = (bits & kUndatedBit) != 0,
                     .starts_undated = (bits & kStartsUndatedBit) != 0,
                     .open = (bits & kOpenBit) != 0};
  for (size_t kind = 0; kind < firsts_.size(); ++kind) {
    if ((bits >> kind & 1) == 0) continue;
    const int64_t first =
        firsts_[kind] +
        static_cast<int64_t>(UnZigZag(in.Varint(4 * kFarthestMinute)));
    const int64_t last =
        first + static_cast<int64_t>(in.Varint(2 * kFarthestMinute));
    if (first < -kFarthestMinute || last > kFarthestMinute) {
      in.Fail();
      return std::nullopt;
    }
    spans.by_kind[kind] = {firsts_[kind] = first, last};
  }
  if (bits >= 2 * kOpenBit || !(spans.undated || spans.has_timestamps())) {
    in.Fail();
  }
  return spans;
}

}  // namespace tally::format
