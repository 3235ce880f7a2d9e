#include "lib/search/grep/plan.h"

#include <algorithm>
#include <array>
#include <map>
#include <set>

#include "absl/strings/str_format.h"
#include "lib/index/segment/least_costs.h"

namespace tally {
namespace {

// In nanoseconds: to run the matcher over a byte, and to filter a member.
constexpr double kMatchCost = 0.5;
constexpr double kFilterCost = 300;

constexpr uint64_t kSampledRows = 3;
constexpr uint64_t kRowsWorthSampling = 4 * kSampledRows;
constexpr size_t kExplainedFactors = 4;

constexpr std::array<std::pair<DecodeStrategy, Route>, 3> kWalks = {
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

class Planner {
 public:
  Planner(SearchJob& job, std::deque<SegmentPlan>& plans)
      : job_(job), plans_(plans) {}

  absl::Status Run() {
    NoteIrregular();
    // Filtering the catalog takes longer than a rare search does.
    const double filtering = kFilterCost * job_.archive().commit().members;
    const double walking = MostSteps(job_.matcher().requirement()) * kStepCost *
                           static_cast<double>(plans_.size());
    if (!job_.narrows() || walking > filtering) Filter();
    RETURN_IF_ERROR(ParallelFor(plans_.size(), job_.options().resources.threads,
                                [&](size_t i) {
                                  Plan(plans_[i]);
                                  return absl::OkStatus();
                                }));
    double cost = 0;
    for (const SegmentPlan& plan : plans_) cost += plan.cost;
    if (cost > filtering) Filter();
    for (SegmentPlan& plan : plans_) {
      if (plan.skipped()) continue;
      if (admitted_) {
        const std::set<uint32_t>& pieces = (*admitted_)[plan.entry->id].pieces;
        plan.plain_pieces.assign(pieces.begin(), pieces.end());
      } else {
        plan.plain_pieces = NonZero(job_.members().PlainWeights(*plan.entry));
      }
    }
    return absl::OkStatus();
  }

 private:
  // What the members to be searched have in one segment.
  struct Share {
    std::set<uint32_t> pieces;
    uint64_t bytes = 0;
    bool cuts_line = false;
  };

  void NoteIrregular() {
    for (const Member& member : job_.members().irregular()) {
      if (member.encoding != Encoding::kBytes || !job_.Reads(member)) continue;
      for (size_t i = 0; i < member.extents.size(); ++i) {
        if (member.extents[i].hole) continue;
        Share& share = irregular_[member.extents[i].piece.segment];
        share.bytes += member.extents[i].length;
        share.cuts_line |= job_.crossings().CutsLine(member, i) ||
                           (i > 0 && job_.crossings().CutsLine(member, i - 1));
      }
    }
  }

  void Filter() {
    const SearchOptions& options = job_.options();
    if (admitted_ ||
        (options.filter.admits_all() && options.lines.max_count > 0 &&
         options.lines.binary_files != BinaryFiles::kWithoutMatch)) {
      return;
    }
    std::map<SegmentId, Share> admitted;
    const absl::Status listed =
        job_.archive().catalog().ForEach("", [&](const Member& member) {
          if (member.plain() && member.size > 0 && job_.Reads(member)) {
            const PieceId piece = member.extents[0].piece;
            Share& share = admitted[piece.segment];
            if (share.pieces.insert(piece.index).second) {
              share.bytes += member.size;
            }
          }
          return absl::OkStatus();
        });
    // Past damage, each member is still filtered when it is met.
    if (listed.ok()) admitted_ = std::move(admitted);
  }

  static const Share& ShareOf(const std::map<SegmentId, Share>& shares,
                              SegmentId id) {
    static const Share none;
    const auto share = shares.find(id);
    return share == shares.end() ? none : share->second;
  }

  void Plan(SegmentPlan& plan) const {
    const Share& irregular = ShareOf(irregular_, plan.entry->id);
    uint64_t bytes = plan.entry->live_bytes;
    if (admitted_) {
      bytes = std::min(
          bytes, ShareOf(*admitted_, plan.entry->id).bytes + irregular.bytes);
    }
    if (bytes == 0 ||
        (job_.narrows() && job_.matcher().requirement().never())) {
      plan.candidates.emplace();
      return;
    }
    // If it does not open, its members are reported lost when they are sought.
    const auto opened = job_.archive().OpenSegment(plan.entry->id);
    if (!opened.ok()) return;
    const Segment& segment = **opened;
    if (job_.narrows() && segment.trie() != nullptr) {
      const uint64_t pages = segment.pages_read();
      auto found =
          FindCandidates(job_.matcher().requirement(), segment,
                         irregular.cuts_line ? Choice::kFirst : Choice::kRarest,
                         LeastReadCost(segment, bytes));
      plan.pages_read += segment.pages_read() - pages;
      if (found.ok()) {
        plan.candidates = *std::move(found);
      } else {
        job_.Complain(found.status());
      }
    }
    if (plan.skipped()) return;
    plan.cost =
        ChooseRoute(job_, segment,
                    plan.candidates ? &*plan.candidates : nullptr, bytes)
            .cost;
  }

  SearchJob& job_;
  std::deque<SegmentPlan>& plans_;
  std::map<SegmentId, Share> irregular_;
  std::optional<std::map<SegmentId, Share>> admitted_;  // Plain members.
};

// Rows that lie far apart, and so come from unlike lines.
Candidates SomeOf(const Candidates& all) {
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

std::string DescribeRoutes(uint32_t routes) {
  constexpr std::array kNames = {"walk coded blocks", "expand and walk",
                                 "decode and walk", "read and scan"};
  std::string text;
  for (size_t i = 0; i < kNames.size(); ++i) {
    if ((routes >> i & 1) == 0) continue;
    text.append(text.empty() ? "" : ", ").append(kNames[i]);
  }
  return text.empty() ? "skip" : text;
}

}  // namespace

absl::StatusOr<SearchPlan> SearchPlan::Make(SearchJob& job) {
  SearchPlan plan;
  for (const format::SegmentEntry& entry : job.archive().commit().segments) {
    plan.segments_.emplace_back().entry = &entry;
  }
  RETURN_IF_ERROR(Planner(job, plan.segments_).Run());
  return plan;
}

std::optional<SearchPlan> SearchPlan::Sample() const {
  // Even one walk reads much of its segment, so take the smallest that will do.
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
    part.candidates = SomeOf(*whole.candidates);
    part.plain_pieces = whole.plain_pieces;
  }
  return sample;
}

const SegmentPlan* SearchPlan::Find(SegmentId id) const {
  const auto plan = std::ranges::lower_bound(
      segments_, id, {}, [](const SegmentPlan& p) { return p.entry->id; });
  return plan != segments_.end() && plan->entry->id == id ? &*plan : nullptr;
}

void SearchPlan::Explain(
    const std::function<void(std::string_view)>& say) const {
  uint64_t searched = 0;
  uint64_t pages = 0;
  for (const SegmentPlan& plan : segments_) {
    say(absl::StrFormat("segment %d: %s; %s; %d pages read",
                        static_cast<uint32_t>(plan.entry->id),
                        DescribeCandidates(plan.candidates),
                        DescribeRoutes(plan.routes), plan.pages_read.load()));
    searched += plan.routes != 0 ? 1 : 0;
    pages += plan.pages_read;
  }
  say(absl::StrFormat("searched %d of %d segments; %d pages read", searched,
                      segments_.size(), pages));
}

RouteCost ChooseRoute(const SearchJob& job, const Segment& segment,
                      const Candidates* candidates, uint64_t bytes) {
  const SearchOptions& options = job.options();
  std::optional<RouteCost> best;
  const auto consider = [&](const RouteCost& route) {
    if (!best || route.cost < best->cost) best = route;
  };
  for (const auto& [way, route] : kWalks) {
    if (way == DecodeStrategy::kDecoded && options.route != route &&
        segment.PeakMemory(way) > options.resources.memory) {
      continue;
    }
    const bool walks = candidates && options.route.value_or(route) == route;
    if (walks) {
      const uint64_t lines =
          ExcerptBytes(segment, candidates->rows, job.surroundings());
      consider({route, way,
                segment.LocateCost(candidates->rows, way) +
                    segment.ReadCost(lines, way) - segment.ReadCost(0, way)});
    }
    if (!candidates || options.route.value_or(Route::kScan) == Route::kScan) {
      consider({Route::kScan, way,
                segment.ReadCost(bytes, way) +
                    kMatchCost * static_cast<double>(bytes)});
    }
  }
  return *best;
}

}  // namespace tally
