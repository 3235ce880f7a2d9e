#include "lib/search/grep/planner.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "lib/index/segment/least_costs.h"
#include "lib/search/grep/candidates.h"
#include "lib/store/read/subset.h"
#include "lib/support/io/fetch_costs.h"

namespace tally {
namespace {

// The steps in a remote archive's segments share their rounds.
double StepCostIn(const Archive& archive) {
  if (!archive.remote()) return kStepCost;
  const FetchCosts costs(archive.source()->Costs());
  return kStepCost + costs.latency() / costs.connections();
}

}  // namespace

SearchPlanner::SearchPlanner(SearchJob& job, SearchPlan& plan)
    : job_(job), plan_(plan) {
  FindIrregularParts();
  // Filtering the whole catalog takes longer than a rare search does, which
  // filters only the members that it finds.
  const double counting = MostSteps(job.matcher().requirement()) *
                          StepCostIn(job.archive()) *
                          static_cast<double>(plan.segments().size());
  if (!job.narrows() || counting > FilterCost()) ApplyFilter();
}

absl::Status SearchPlanner::Plan(size_t index) {
  SegmentPlan& plan = plan_.segments()[index];
  const Requirement& requirement = job_.matcher().requirement();
  const IrregularPart& irregular = irregular_.at(plan.entry->id);
  plan.surroundings = job_.surroundings();
  plan.surroundings.exact_offsets =
      job_.shows_offsets() || ReadsAroundExcerpts(irregular);
  uint64_t bytes = BytesToSearch(*plan.entry);
  if (const TimeFilter* times = job_.times()) {
    const double share = times->ShareOf(plan.entry->id);
    plan.outside_times = share == 0;
    bytes =
        std::min<uint64_t>(bytes, std::ceil(share * plan.entry->text_bytes));
  }
  if (bytes == 0 || (job_.narrows() && requirement.never())) {
    plan.candidates.emplace();
    return absl::OkStatus();
  }
  const auto opened = job_.archive().OpenSegment(plan.entry->id);
  // Its members are reported lost when they are searched.
  if (IsLocalFault(opened.status())) return absl::OkStatus();
  RETURN_IF_ERROR(opened.status());
  const Segment& segment = **opened;
  if (job_.narrows() && segment.index() != nullptr) {
    if (job_.budget().tight) segment.LimitPageCache(job_.budget().text);
    const uint64_t pages = segment.pages_read();
    auto found = FindCandidates(requirement, segment,
                                {.cut_lines = irregular.cuts_line,
                                 .surroundings = plan.surroundings,
                                 .scan_cost = ScanCost(job_, segment, bytes)});
    plan.pages_read += segment.pages_read() - pages;
    RETURN_IF_ERROR(job_.Tolerate(found.status()));
    if (found.ok()) plan.candidates = *std::move(found);
  }
  if (plan.skipped()) return absl::OkStatus();
  plan.use = UseOf(segment, plan);
  if (plan.use != LineUse::kConfirm && MayHoldForbidden(segment, plan)) {
    plan.use = LineUse::kConfirm;
  }
  plan.cost = ChooseMethod(job_, segment, plan, plan.surroundings, bytes).cost;
  return absl::OkStatus();
}

void SearchPlanner::Finish() {
  double cost = 0;
  for (const SegmentPlan& plan : plan_.segments()) cost += plan.cost;
  if (cost > FilterCost()) ApplyFilter();
  for (SegmentPlan& plan : plan_.segments()) {
    if (plan.skipped() || !job_.Owns(plan.entry->id)) continue;
    if (!admitted_) {
      plan.plain_pieces = NonZero(job_.members().PlainWeights(*plan.entry));
      continue;
    }
    const std::vector<bool>& has_piece =
        admitted_->at(plan.entry->id).has_piece;
    for (uint32_t piece = 0; piece < has_piece.size(); ++piece) {
      if (has_piece[piece]) plan.plain_pieces.push_back(piece);
    }
  }
  if (job_.times() != nullptr) ApplyTimes(*job_.times());
}

void SearchPlanner::ApplyTimes(const TimeFilter& times) {
  for (SegmentPlan& plan : plan_.segments()) {
    std::erase_if(plan.plain_pieces, [&](uint32_t piece) {
      return !times.WantsPlain({plan.entry->id, piece});
    });
  }
}

void SearchPlanner::FindIrregularParts() {
  for (const SegmentPlan& plan : plan_.segments()) irregular_[plan.entry->id];
  const CutFactors& factors = job_.cut_factors();
  for (const Member& member : job_.members().irregular()) {
    if (member.encoding != Encoding::kBytes || !job_.Reads(member)) continue;
    const bool has_holes = std::ranges::any_of(member.extents, &Extent::hole);
    for (size_t i = 0; i < member.extents.size(); ++i) {
      if (member.extents[i].hole || !job_.Owns(member, i)) continue;
      IrregularPart& part = irregular_[member.extents[i].piece.segment];
      part.bytes += member.extents[i].length;
      part.has_holes |= has_holes;
      part.cuts_line |= factors.CutsLine(member, i) ||
                        (i > 0 && factors.CutsLine(member, i - 1));
    }
  }
}

bool SearchPlanner::ReadsAroundExcerpts(const IrregularPart& irregular) const {
  return irregular.cuts_line || irregular.has_holes ||
         (irregular.bytes > 0 && job_.shows_context());
}

LineUse SearchPlanner::UseOf(const Segment& segment,
                             const SegmentPlan& plan) const {
  if (!plan.candidates || !plan.candidates->complete ||
      !job_.matcher().requirement_is_exact() || !segment.index()->of_lines() ||
      job_.shows_context() || job_.needs_times() ||
      ReadsAroundExcerpts(irregular_.at(plan.entry->id))) {
    return LineUse::kConfirm;
  }
  const Report report = job_.options().lines.report;
  if (report != Report::kLines && report != Report::kCount) {
    return LineUse::kCount;
  }
  // In a binary member, one of the trie's lines may be several.
  if (plan.surroundings.nul_ends_line && segment.byte_counts()[0] > 0) {
    return LineUse::kConfirm;
  }
  return report == Report::kCount ? LineUse::kCount : LineUse::kPrint;
}

bool SearchPlanner::MayHoldForbidden(const Segment& segment,
                                     const SegmentPlan& plan) const {
  const Matcher& matcher = job_.matcher();
  if (matcher.forbidden_count() == 0) return false;
  // Looking may take this share of the time that the lines will.
  constexpr double kLookingShare = 1.0 / 32;
  double steps =
      kLookingShare / StepCostIn(job_.archive()) *
      LeastFindLinesCost(segment, plan.candidates->rows, plan.surroundings);
  for (size_t i = 0; i < matcher.forbidden_count(); ++i) {
    const Requirement& requirement = matcher.ForbiddenRequirement(i);
    steps -= MostSteps(requirement);
    if (steps < 0 && !job_.options().method) return true;
    const uint64_t pages = segment.pages_read();
    const auto found =
        FindCandidates(requirement, segment,
                       {.surroundings = plan.surroundings,
                        .scan_cost = 2 * MostSteps(requirement) * kStepCost});
    plan.pages_read += segment.pages_read() - pages;
    // Confirming the lines needs none of these pages.
    if (!found.ok() || !found->has_value() || (*found)->rows > 0) return true;
  }
  return false;
}

void SearchPlanner::ApplyFilter() {
  const SearchOptions& options = job_.options();
  if (admitted_ ||
      (job_.archive().has_exact_weights() && options.filter.admits_all() &&
       options.lines.max_count > 0 &&
       options.lines.binary_files != BinaryFiles::kWithoutMatch)) {
    return;
  }
  std::map<SegmentId, PlainPart> admitted;
  for (const SegmentPlan& plan : plan_.segments()) {
    admitted[plan.entry->id].has_piece.resize(plan.entry->pieces());
  }
  const absl::Status listed =
      job_.archive().catalog().ForEach("", [&](const Member& member) {
        if (member.plain() && !member.extents.empty() && job_.Reads(member) &&
            job_.CheckPieces(member)) {
          const PieceId piece = member.extents[0].piece;
          PlainPart& part = admitted[piece.segment];
          if (!part.has_piece[piece.index]) part.bytes += member.size;
          part.has_piece[piece.index] = true;
        }
        return absl::OkStatus();
      });
  // If the catalog is damaged, each member is still filtered when it is met.
  if (listed.ok()) {
    admitted_ = std::move(admitted);
  } else if (!IsLocalFault(listed)) {
    job_.reporter()(listed);
  }
}

double SearchPlanner::FilterCost() const { return ListingCost(job_.archive()); }

uint64_t SearchPlanner::BytesToSearch(const format::SegmentEntry& entry) const {
  if (!job_.Owns(entry.id)) {
    return std::min<uint64_t>(entry.live_bytes, irregular_.at(entry.id).bytes);
  }
  if (!admitted_) return entry.live_bytes;
  return std::min<uint64_t>(
      entry.live_bytes,
      admitted_->at(entry.id).bytes + irregular_.at(entry.id).bytes);
}

}  // namespace tally
