#include "lib/search/grep/irregular.h"

#include <algorithm>
#include <set>

#include "lib/store/read/segment_tasks.h"

namespace tally {
namespace {

// Nanoseconds a byte, for a piece that is read although its plan is to skip.
constexpr double kUnplannedReadCost = 8;

PieceId FirstPiece(const Member* member) {
  const auto piece = std::ranges::find(member->extents, false, &Extent::hole);
  return piece == member->extents.end() ? PieceId{} : piece->piece;
}

}  // namespace

IrregularSearch::IrregularSearch(SearchJob& job, const SearchPlan& plan,
                                 const Relay& relay, OutputSorter* sorter)
    : job_(job),
      plan_(plan),
      in_holes_(!job.members().irregular().empty() &&
                job.crossings().InHoles()),
      confirmer_(job, relay, sorter) {
  std::vector<const Member*> members;
  for (const Member& member : job.members().irregular()) {
    if (member.extents.empty() || !job.options().filter.Admits(member.path)) {
      continue;
    }
    if (Narrows(member) || !plan.is_sample()) members.push_back(&member);
  }
  std::ranges::stable_sort(members, {}, FirstPiece);
  MakeBatches(members);
}

bool IrregularSearch::Narrows(const Member& member) const {
  return job_.narrows() && member.encoding == Encoding::kBytes;
}

std::optional<Need> IrregularSearch::NeedOf(const Step& step) const {
  const Member& member = *step.member;
  const Extent& extent = member.extents[step.extent];
  if (extent.hole || !job_.Reads(member)) return std::nullopt;
  if (member.encoding != Encoding::kBytes) return Need::kWhole;
  const SegmentPlan* plan = plan_.Find(extent.piece.segment);
  if (plan != nullptr && plan->skipped()) return std::nullopt;
  return step.extent == 0 ? Need::kOpening : Need::kCandidates;
}

void IrregularSearch::MakeBatches(const std::vector<const Member*>& members) {
  const uint64_t full = LargestSegmentBytes(job_.archive());
  std::set<PieceId> pieces;  // In the last batch.
  uint64_t bytes = 0;
  SegmentId segment{};
  for (const Member* member : members) {
    if (batches_.empty()) batches_.emplace_back();
    Step step = {member, 0, 0};
    for (; step.extent < member->extents.size(); ++step.extent) {
      const Extent& extent = member->extents[step.extent];
      step.end += extent.length;
      if (NeedOf(step) && !pieces.contains(extent.piece)) {
        // Ending batches where segments end reads each segment once.
        if (bytes + extent.length > full ||
            (extent.piece.segment != segment && bytes > full / 4)) {
          batches_.emplace_back();
          pieces.clear();
          bytes = 0;
        }
        pieces.insert(extent.piece);
        bytes += extent.length;
        segment = extent.piece.segment;
        const SegmentPlan* plan = plan_.Find(segment);
        batches_.back().cost +=
            static_cast<double>(extent.length) *
            (plan && !plan->skipped() ? plan->cost / plan->entry->text_bytes
                                      : kUnplannedReadCost);
      }
      batches_.back().steps.push_back(step);
    }
  }
}

absl::Status IrregularSearch::Run(size_t index, int threads, Relay::Leg& leg) {
  const Batch& batch = batches_[index];
  const Member* settled = nullptr;
  if (job_.stops_early() && !batch.steps.empty() && batch.steps[0].extent > 0) {
    // Reading ahead may be in vain, so wait, and then use every thread.
    RETURN_IF_ERROR(leg.AwaitTurn());
    if (!stitcher_) settled = batch.steps[0].member;
    threads = job_.options().resources.threads;
  }
  const Fetched fetched = Fetch(batch, settled, threads);
  RETURN_IF_ERROR(leg.AwaitTurn());
  confirmer_.Serve(leg);
  for (size_t i = 0; i < batch.steps.size(); ++i) {
    const Step& step = batch.steps[i];
    if (step.extent == 0) {
      stitcher_.emplace(job_, *step.member, confirmer_.Begin(*step.member));
    }
    if (!stitcher_) continue;
    absl::Status fed = Feed(step, fetched, fetched.crossings[i]);
    const bool last = step.extent + 1 == step.member->extents.size();
    if (fed.ok() && last) fed = stitcher_->Finish();
    if (fed.ok() && !last && !stitcher_->satisfied()) continue;
    stitcher_.reset();
    RETURN_IF_ERROR(confirmer_.End(fed));
  }
  return absl::OkStatus();
}

IrregularSearch::Fetched IrregularSearch::Fetch(const Batch& batch,
                                                const Member* settled,
                                                int threads) const {
  Fetched fetched;
  std::map<SegmentId, std::map<uint32_t, Need>> needs;
  for (const Step& step : batch.steps) {
    const Member& member = *step.member;
    fetched.crossings.emplace_back(false);
    if (&member == settled || !job_.Reads(member)) continue;
    if (Narrows(member) && !plan_.is_sample()) {
      fetched.crossings.back() = job_.crossings().Crosses(
          job_.archive(), member, step.extent, step.end);
    }
    if (const std::optional<Need> need = NeedOf(step)) {
      const auto [segment, piece] = member.extents[step.extent].piece;
      Need& most = needs[segment].try_emplace(piece, *need).first->second;
      most = std::max(most, *need);
    }
  }
  for (const auto& [segment, pieces] : needs) {
    const SegmentPlan* plan = plan_.Find(segment);
    if (plan == nullptr) continue;
    std::vector<WantedPiece> wanted;
    for (const auto& [piece, need] : pieces) wanted.push_back({piece, need});
    fetched.passages[segment] =
        Passages::Fetch(job_, *plan, std::move(wanted), threads);
  }
  return fetched;
}

absl::Status IrregularSearch::Feed(const Step& step, const Fetched& fetched,
                                   const absl::StatusOr<bool>& crossing) {
  if (stitcher_->satisfied()) return absl::OkStatus();
  const Extent& extent = step.member->extents[step.extent];
  if (extent.hole && (in_holes_ || !Narrows(*step.member))) {
    RETURN_IF_ERROR(stitcher_->AddHole(step.extent));
  } else if (NeedOf(step)) {
    const auto passages = fetched.passages.find(extent.piece.segment);
    if (passages == fetched.passages.end()) {
      return job_.archive().Inconsistent("a member's segment is missing");
    }
    ASSIGN_OR_RETURN(const std::span<const Passage> own,
                     passages->second.Of(extent.piece.index));
    RETURN_IF_ERROR(stitcher_->AddPassages(step.extent, own));
  }
  if (stitcher_->satisfied()) return absl::OkStatus();
  RETURN_IF_ERROR(crossing.status());
  return *crossing ? stitcher_->AddCrossing(step.extent) : absl::OkStatus();
}

}  // namespace tally
