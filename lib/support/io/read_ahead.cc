#include "lib/support/io/read_ahead.h"

#include <utility>

#include "lib/support/base/task_window.h"

namespace tally {

void ReadAhead::Add(size_t step, const Source& source, ByteRange range) {
  if (const CachingSource* const remote = CachingSource::Of(source)) {
    wanted_.push_back({step, remote, range});
  }
}

absl::Status ReadAhead::Reach(size_t step) {
  // Enough that the latency is small beside the transfer.
  constexpr uint64_t kBytesAtOnce = 48 << 20;
  while (fetched_ < wanted_.size() && wanted_[fetched_].step < step) ++fetched_;
  if (fetched_ == wanted_.size() || wanted_[fetched_].step > step) {
    return absl::OkStatus();
  }
  std::vector<std::pair<const CachingSource*, std::vector<ByteRange>>> batches;
  for (uint64_t bytes = 0; fetched_ < wanted_.size(); ++fetched_) {
    const Wanted& next = wanted_[fetched_];
    bytes += next.range.size();
    if (bytes > kBytesAtOnce) break;
    if (batches.empty() || batches.back().first != next.source) {
      batches.emplace_back(next.source, std::vector<ByteRange>());
    }
    batches.back().second.push_back(next.range);
  }
  pinned_.clear();
  pinned_.resize(batches.size());
  return ParallelForReading(batches.size(), 1, 0, [&](size_t i) {
    ASSIGN_OR_RETURN(pinned_[i], batches[i].first->Prefetch(batches[i].second));
    return absl::OkStatus();
  });
}

}  // namespace tally
