#include "lib/search/grep/plan.h"

#include <algorithm>
#include <array>
#include <string>
#include <utility>

#include "absl/strings/str_format.h"
#include "lib/index/segment/least_costs.h"

namespace tally {
namespace {

constexpr uint64_t kSampledRows = 3;
constexpr uint64_t kRowsWorthSampling = 4 * kSampledRows;
constexpr size_t kExplainedFactors = 4;

constexpr std::array<std::pair<DecodeStrategy, Route>, 3> kIndexMethods = {
    {{DecodeStrategy::kCoded, Route::kCoded},
     {DecodeStrategy::kExpanded, Route::kExpanded},
     {DecodeStrategy::kDecoded, Route::kDecoded}}};

// The bytes of the lines round `rows` candidates.
uint64_t ExcerptBytes(const Segment& segment, uint64_t rows,
                      const Surroundings& surroundings) {
  const ByteCounts& counts = segment.byte_counts();
  const double lines = static_cast<double>(
      counts['\n'] + (surroundings.nul_ends_line ? counts[0] : 0) +
      segment.piece_count());
  const double wanted = static_cast<double>(rows) *
                        static_cast<double>(surroundings.lines_before + 1 +
                                            surroundings.lines_after);
  return static_cast<uint64_t>(segment.text_bytes() *
                               std::min(wanted / lines, 1.0));
}

// Rows that lie far apart, and so come from lines that differ.
Candidates SampleOf(const Candidates& all) {
  Candidates some;
  const uint64_t gap = all.rows / kSampledRows;
  uint64_t next = gap / 2;
  for (const Node node : all.nodes) {
    for (; next < node.count(); next += gap) {
      const auto row = static_cast<uint32_t>(node.begin + next);
      some.nodes.push_back({row, row + 1});
    }
    next -= node.count();
  }
  some.rows = some.nodes.size();
  return some;
}

std::string DescribeCandidates(const std::optional<Candidates>& candidates) {
  if (!candidates) return "no candidates to narrow by";
  std::string text = absl::StrFormat("%d candidate%s", candidates->rows,
                                     candidates->rows == 1 ? "" : "s");
  const std::vector<const Factor*>& factors = candidates->factors;
  for (size_t i = 0; i < std::min(factors.size(), kExplainedFactors); ++i) {
    text += (i == 0 ? " for " : " or ") + factors[i]->Describe();
  }
  if (factors.size() > kExplainedFactors) {
    absl::StrAppendFormat(&text, " or %d more",
                          factors.size() - kExplainedFactors);
  }
  return text;
}

std::string DescribeMethods(uint32_t methods) {
  constexpr std::array kNames = {"walk coded blocks", "expand and walk",
                                 "decode and walk", "read and scan"};
  std::string text;
  for (size_t i = 0; i < kNames.size(); ++i) {
    if ((methods >> i & 1) == 0) continue;
    text.append(text.empty() ? "" : ", ").append(kNames[i]);
  }
  return text.empty() ? "skip" : text;
}

}  // namespace

SearchPlan::SearchPlan(const Archive& archive) {
  for (const format::SegmentEntry& entry : archive.commit().segments) {
    segments_.emplace_back().entry = &entry;
  }
}

std::optional<SearchPlan> SearchPlan::Sample() const {
  // Locating even one row reads much of its segment, so take the smallest.
  const SegmentPlan* chosen = nullptr;
  for (const SegmentPlan& plan : segments_) {
    if (!plan.candidates || plan.candidates->rows < kRowsWorthSampling)
      continue;
    if (chosen == nullptr || plan.entry->frame.shape.body_bytes <
                                 chosen->entry->frame.shape.body_bytes)
      chosen = &plan;
  }
  if (chosen == nullptr) return std::nullopt;
  SearchPlan sample;
  sample.is_sample_ = true;
  for (const SegmentPlan& whole : segments_) {
    SegmentPlan& part = sample.segments_.emplace_back();
    part.entry = whole.entry;
    part.candidates.emplace();
    if (&whole != chosen) continue;
    part.candidates = SampleOf(*whole.candidates);
    part.plain_pieces = whole.plain_pieces;
  }
  return sample;
}

const SegmentPlan& SearchPlan::Of(SegmentId id) const {
  return *std::ranges::lower_bound(
      segments_, id, {},
      [](const SegmentPlan& plan) { return plan.entry->id; });
}

void SearchPlan::Explain(
    const std::function<void(std::string_view)>& say) const {
  uint64_t searched = 0;
  uint64_t pages = 0;
  for (const SegmentPlan& plan : segments_) {
    say(absl::StrFormat("segment %d: %s; %s; %d pages read",
                        static_cast<uint32_t>(plan.entry->id),
                        DescribeCandidates(plan.candidates),
                        DescribeMethods(plan.methods_used),
                        plan.pages_read.load()));
    searched += plan.methods_used != 0 ? 1 : 0;
    pages += plan.pages_read;
  }
  say(absl::StrFormat("searched %d of %d segments; %d pages read", searched,
                      segments_.size(), pages));
}

MethodCost ChooseMethod(const SearchJob& job, const Segment& segment,
                        const Candidates* candidates, uint64_t bytes) {
  const std::optional<Route> forced = job.options().route;
  std::optional<MethodCost> best;
  const auto consider = [&](const MethodCost& method) {
    if (!best || method.cost < best->cost) best = method;
  };
  for (const auto& [strategy, method] : kIndexMethods) {
    if (strategy == DecodeStrategy::kDecoded && forced != method &&
        segment.PeakMemory(strategy) > job.budget().read) {
      continue;
    }
    if (candidates != nullptr && forced.value_or(method) == method) {
      const uint64_t lines =
          ExcerptBytes(segment, candidates->rows, job.surroundings());
      consider({method, strategy,
                segment.LocateCost(candidates->rows, strategy) +
                    segment.ReadCost(lines, strategy) -
                    segment.ReadCost(0, strategy) +
                    job.matcher().CostPerCandidateByte() *
                        static_cast<double>(lines)});
    }
    if (candidates == nullptr ||
        forced.value_or(Route::kScan) == Route::kScan) {
      consider({Route::kScan, strategy,
                segment.ReadCost(bytes, strategy) +
                    job.matcher().CostPerByte() * static_cast<double>(bytes)});
    }
  }
  return *best;
}

double ScanCost(const SearchJob& job, const Segment& segment, uint64_t bytes) {
  return LeastReadCost(segment, bytes) +
         job.matcher().CostPerByte() * static_cast<double>(bytes);
}

}  // namespace tally
