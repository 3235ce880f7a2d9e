#include "lib/search/grep/plan.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"

namespace tally {
namespace {

constexpr uint64_t kSampledRows = 3;
constexpr uint64_t kRowsWorthSampling = 4 * kSampledRows;
constexpr size_t kExplainedFactors = 4;

constexpr std::array<std::pair<DecodeStrategy, SearchMethod>, 3> kIndexMethods =
    {{{DecodeStrategy::kCoded, SearchMethod::kCoded},
      {DecodeStrategy::kExpanded, SearchMethod::kExpanded},
      {DecodeStrategy::kDecoded, SearchMethod::kDecoded}}};

bool FitsBudget(const TaskBudget& budget, const Segment& segment,
                const SegmentPlan& plan, Surroundings surroundings,
                DecodeStrategy strategy) {
  // The other strategies make do with the memory that they are given.
  if (strategy == DecodeStrategy::kDecoded &&
      segment.WorkingMemory(strategy) > budget.read) {
    return false;
  }
  if (!budget.tight) return true;
  const uint64_t hits = plan.candidates->rows;
  if (segment.ExcerptMemory(hits, surroundings) > 2 * budget.text) {
    return false;
  }
  // The hits may lie in lines that are far longer than the mean.
  return plan.use == LineUse::kCount ||
         segment.MostExcerptBytes(hits, surroundings).value_or(0) <=
             budget.text;
}

// Of getting the candidates' lines from the index, and matching them.
double IndexCost(const SearchJob& job, const Segment& segment,
                 const SegmentPlan& plan, Surroundings surroundings,
                 DecodeStrategy strategy) {
  const uint64_t hits = plan.candidates->rows;
  if (plan.use == LineUse::kCount)
    return segment.CountLinesCost(hits, strategy);
  const double finding = segment.FindLinesCost(hits, surroundings, strategy);
  if (plan.use == LineUse::kPrint) return finding;
  const auto bytes =
      static_cast<double>(segment.ExcerptBytes(hits, surroundings));
  // Matching some of the lines costs no more than matching them all.
  return finding + std::min(job.matcher().CostPerCandidateByte() * bytes,
                            job.matcher().CostPerByte() * segment.text_bytes());
}

// Rows that lie far apart, and so come from lines that differ.
Candidates SampleOf(const Candidates& all) {
  Candidates some = {.nodes = EveryNthRow(all.nodes, all.rows / kSampledRows)};
  some.rows = some.nodes.size();
  return some;
}

std::string DescribeCandidates(const std::optional<Candidates>& candidates) {
  if (!candidates) return "no candidates to narrow by";
  std::string text = absl::StrFormat("%d candidate%s", candidates->rows,
                                     candidates->rows == 1 ? "" : "s");
  const std::vector<const Factor*>& factors = candidates->factors;
  for (size_t i = 0; i < std::min(factors.size(), kExplainedFactors); ++i) {
    const Anchors anchors =
        candidates->anchored ? factors[i]->anchors() : Anchors();
    absl::StrAppend(&text, i == 0 ? " for " : " or ", anchors.start ? "^" : "",
                    factors[i]->Describe(), anchors.end ? "$" : "");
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
    part.surroundings = whole.surroundings;
    part.use = whole.use;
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
    say(absl::StrFormat(
        "segment %d: %s; %s; %d pages read",
        static_cast<uint32_t>(plan.entry->id),
        plan.outside_times ? "no line in the range of times"
                           : DescribeCandidates(plan.candidates),
        DescribeMethods(plan.methods_used), plan.pages_read.load()));
    searched += plan.methods_used != 0 ? 1 : 0;
    pages += plan.pages_read;
  }
  say(absl::StrFormat("searched %d of %d segments; %d pages read", searched,
                      segments_.size(), pages));
}

MethodCost ChooseMethod(const SearchJob& job, const Segment& segment,
                        const SegmentPlan& plan, Surroundings surroundings,
                        uint64_t bytes) {
  MethodCost best = {.cost = ScanCost(job, segment, bytes) +
                             segment.FetchCost(bytes)};
  if (!plan.candidates || plan.skipped()) return best;
  const std::optional<SearchMethod> forced = job.options().method;
  const double fetching = segment.FetchCost(
      segment.ExcerptBytes(plan.candidates->rows, surroundings));
  for (const auto& [strategy, method] : kIndexMethods) {
    const double cost =
        fetching + IndexCost(job, segment, plan, surroundings, strategy);
    // Where a codec has no walk through decoded rows, a scan stands for it.
    if (std::isinf(cost)) continue;
    if (forced ? forced == method
               : cost < best.cost && FitsBudget(job.budget(), segment, plan,
                                                surroundings, strategy)) {
      best = {method, strategy, cost};
    }
  }
  return best;
}

double ScanCost(const SearchJob& job, const Segment& segment, uint64_t bytes) {
  return segment.ReadCost(bytes,
                          segment.CheapestToRead(bytes, job.budget().read)) +
         job.matcher().CostPerByte() * static_cast<double>(bytes);
}

}  // namespace tally
