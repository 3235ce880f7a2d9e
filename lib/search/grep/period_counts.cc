#include "lib/search/grep/period_counts.h"

#include "absl/time/civil_time.h"

namespace tally {

absl::Time PeriodCounts::StartOf(absl::Time time) const {
  constexpr absl::CivilSecond kMonday(1970, 1, 5);
  const absl::CivilSecond civil = absl::ToCivilSecond(time, zone_);
  const int64_t length = absl::ToInt64Seconds(length_);
  const int64_t elapsed = ((civil - kMonday) % length + length) % length;
  // An hour that the clocks repeat is two periods, but a day is always one.
  if (length_ <= absl::Hours(1)) {
    return absl::FromUnixSeconds(absl::ToUnixSeconds(time) - elapsed);
  }
  return absl::FromCivil(civil - elapsed, zone_);
}

absl::Time PeriodCounts::StartAfter(absl::Time start) const {
  absl::Time within = start + length_;
  while (StartOf(within) <= start) within += absl::Minutes(30);
  return StartOf(within);
}

void PeriodCounts::Add(const Part& part) {
  const std::lock_guard lock(mutex_);
  for (const auto& [start, lines] : part) lines_[start] += lines;
}

Histogram PeriodCounts::Finish() {
  const std::lock_guard lock(mutex_);
  Histogram histogram = {.undated_lines = lines_[std::nullopt]};
  lines_.erase(std::nullopt);
  if (lines_.empty()) return histogram;
  const absl::Time first = *lines_.begin()->first;
  const absl::Time last = *lines_.rbegin()->first;
  if ((last - first) / length_ < Histogram::kMostFilledPeriods) {
    for (absl::Time start = first; start < last; start = StartAfter(start)) {
      lines_.try_emplace(start, 0);
    }
  }
  for (const auto& [start, lines] : lines_) {
    histogram.periods.push_back({*start, lines});
  }
  return histogram;
}

}  // namespace tally
