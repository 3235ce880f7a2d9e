#include "lib/include/tally/overlap.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "lib/api/internals.h"
#include "lib/api/job.h"
#include "lib/search/questions/overlap.h"
#include "lib/search/questions/stretches.h"

namespace tally {

uint64_t Overlap::covered() const {
  uint64_t bytes = 0;
  uint64_t reached = 0;
  for (const OverlapSpan& span : spans) {
    bytes += span.end - std::clamp(reached, span.begin, span.end);
    reached = std::max(reached, span.end);
  }
  return bytes;
}

void Overlap::Merge(const Overlap& other) {
  if (&other == this) return;
  if (other.longest.size() > 0 && IsLongerStretch(other.longest, longest)) {
    longest = other.longest;
  }
  spans.insert(spans.end(), other.spans.begin(), other.spans.end());
  KeepMaximal(spans);
}

absl::StatusOr<std::vector<Overlap>> v1::FindOverlaps(
    const ReaderSet& archives, std::span<const std::string> texts,
    const OverlapOptions& options) {
  return api::RunJob(
      options.job, [&](api::Job& job) -> absl::StatusOr<std::vector<Overlap>> {
        if (options.min_length == 0) {
          return absl::InvalidArgumentError(
              "the least length must be at least 1");
        }
        for (size_t i = 0; i < texts.size(); ++i) {
          if (texts[i].size() <= kMaxOverlapBytes) continue;
          return absl::InvalidArgumentError(absl::StrCat(
              "the text at index ", i, " is longer than the limit of ",
              kMaxOverlapBytes >> 20, " MiB"));
        }
        return MeasureOverlaps(Internals::ListOf(archives), texts, options,
                               job.resources());
      });
}

}  // namespace tally
