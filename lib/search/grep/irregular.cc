#include "lib/search/grep/irregular.h"

#include <algorithm>
#include <map>
#include <tuple>
#include <utility>

#include "lib/search/grep/preview.h"
#include "lib/store/read/batch_planner.h"
#include "lib/store/read/segment_tasks.h"

namespace tally {
namespace {

// Nanoseconds a byte, for a piece that is read although its plan is to skip.
constexpr double kUnplannedReadCost = 8;

PieceId FirstPiece(const Member* member) {
  const auto piece = std::ranges::find(member->extents, false, &Extent::hole);
  return piece == member->extents.end() ? PieceId{} : piece->piece;
}

// Members with equal extents are equivalent.
struct ByExtents {
  bool operator()(const Member* a, const Member* b) const {
    const auto key = [](const Extent& extent) {
      return std::tie(extent.hole, extent.piece, extent.length);
    };
    return std::ranges::lexicographical_compare(a->extents, b->extents, {}, key,
                                                key);
  }
};

}  // namespace

IrregularSearch::IrregularSearch(SearchJob& job, const SearchPlan& plan)
    : job_(job),
      plan_(plan),
      factor_in_holes_(job.cut_factors().MayLieInHoles()),
      searcher_(job),
      reader_(job) {
  batches_ = MakeBatches(ListTargets());
}

std::vector<IrregularSearch::Target> IrregularSearch::ListTargets() {
  std::vector<const Member*> members;
  for (const Member& member : job_.members().irregular()) {
    if (member.extents.empty() || !job_.options().filter.Admits(member.path) ||
        (plan_.is_sample() && !job_.Narrows(member))) {
      continue;
    }
    if (job_.OwnsAnyOf(member) && job_.CheckPieces(member)) {
      members.push_back(&member);
    }
  }
  std::ranges::stable_sort(members, {}, FirstPiece);
  std::vector<Target> targets;
  std::map<const Member*, size_t, ByExtents> firsts;
  for (const Member* member : members) {
    const auto [first, is_new] = firsts.emplace(member, targets.size());
    targets.push_back({.member = member, .repeats = !is_new});
    if (is_new) continue;
    targets.back().shared = targets[first->second].shared = first->second;
  }
  return targets;
}

std::optional<Need> IrregularSearch::NeedOf(const Step& step) const {
  const Member& member = *step.target.member;
  const Extent& extent = member.extents[step.extent];
  if (step.target.repeats || extent.hole || !job_.Reads(member) ||
      !job_.Owns(member, step.extent)) {
    return std::nullopt;
  }
  if (job_.times() != nullptr &&
      !job_.times()->WantsExtent(member, step.extent)) {
    return std::nullopt;
  }
  if (member.encoding != Encoding::kBytes) return Need::kWhole;
  if (plan_.Of(extent.piece.segment).skipped()) return std::nullopt;
  return step.extent == 0 ? Need::kPrefix : Need::kCandidates;
}

std::vector<IrregularSearch::Batch> IrregularSearch::MakeBatches(
    std::span<const Target> targets) const {
  using Placement = BatchPlanner::Placement;
  BatchPlanner planner(job_.archive(),
                       std::min<uint64_t>(LargestSegmentBytes(job_.archive()),
                                          job_.budget().text));
  std::vector<Batch> batches(targets.empty() ? 0 : 1);
  bool has_read = false;
  for (const Target& target : targets) {
    const size_t steps = target.repeats ? 1 : target.member->extents.size();
    for (Step step = {target}; step.extent < steps; ++step.extent) {
      const Extent& extent = target.member->extents[step.extent];
      const auto placement = NeedOf(step)
                                 ? planner.Place(extent.piece, 0, extent.length)
                                 : Placement::kRepeated;
      if (placement == Placement::kOpens && std::exchange(has_read, true)) {
        batches.emplace_back();
      }
      if (placement != Placement::kRepeated)
        batches.back().cost += CostOf(extent);
      batches.back().steps.push_back(step);
    }
  }
  return batches;
}

double IrregularSearch::CostOf(const Extent& extent) const {
  const SegmentPlan& plan = plan_.Of(extent.piece.segment);
  return static_cast<double>(extent.length) *
         (plan.skipped() ? kUnplannedReadCost + job_.matcher().CostPerByte()
                         : plan.cost / plan.entry->text_bytes);
}

absl::Status IrregularSearch::Run(size_t task, int threads, TaskSink& sink) {
  std::span<const Step> steps = batches_[task].steps;
  if (task == 0) RETURN_IF_ERROR(PreviewFirst(sink));
  if (job_.stops_early() && steps[0].extent > 0) {
    // The member under way may need no more, so wait before reading it.
    RETURN_IF_ERROR(sink.AwaitTurn());
    while (!assembler_ && !steps.empty() && steps[0].extent > 0) {
      steps = steps.subspan(1);
    }
    threads = job_.options().resources.threads;
  }
  ASSIGN_OR_RETURN(SegmentTexts texts, Fetch(steps, threads));
  // The task before has finished with the searcher when this one has the turn.
  if (task > 0) RETURN_IF_ERROR(sink.AwaitTurn());
  searcher_.set_task(sink);
  RETURN_IF_ERROR(Search(steps, texts, threads));
  reader_.Clear();
  if (task + 1 == batches_.size()) searcher_.ForgetResults();
  return absl::OkStatus();
}

absl::Status IrregularSearch::PreviewFirst(TaskSink& sink) {
  const Step& first = batches_[0].steps[0];
  const Member& member = *first.target.member;
  if (!NeedOf(first) ||
      !MayPrintEarly(job_, plan_.Of(member.extents[0].piece.segment))) {
    return absl::OkStatus();
  }
  double cost = 0;
  for (const Batch& batch : batches_) cost += batch.cost;
  searcher_.set_task(sink);
  return Preview(job_, member, cost * kPreviewShare, searcher_, sink);
}

absl::StatusOr<SegmentTexts> IrregularSearch::Fetch(std::span<const Step> steps,
                                                    int threads) {
  std::map<SegmentId, std::map<uint32_t, Need>> needs;
  for (const Step& step : steps) {
    const std::optional<Need> need = NeedOf(step);
    if (!need) continue;
    const auto [segment, piece] =
        step.target.member->extents[step.extent].piece;
    Need& most = needs[segment].try_emplace(piece, *need).first->second;
    most = std::max(most, *need);
  }
  SegmentTexts texts;
  for (const auto& [segment, pieces] : needs) {
    std::vector<WantedPiece> wanted;
    for (const auto& [piece, need] : pieces) wanted.push_back({piece, need});
    PieceTexts& own =
        texts.try_emplace(segment, job_, plan_.Of(segment), threads)
            .first->second;
    RETURN_IF_ERROR(own.Fetch(std::move(wanted)));
  }
  return texts;
}

absl::Status IrregularSearch::Search(std::span<const Step> steps,
                                     SegmentTexts& texts, int threads) {
  for (const Step& step : steps) {
    reader_.Use(texts, threads);
    RETURN_IF_ERROR(step.target.repeats ? SearchAgain(step.target, threads)
                                        : SearchExtent(step, texts));
  }
  return absl::OkStatus();
}

absl::Status IrregularSearch::SearchAgain(const Target& target, int threads) {
  ASSIGN_OR_RETURN(const bool repeated,
                   searcher_.Repeat(*target.member, *target.shared));
  if (repeated) return absl::OkStatus();
  // The result was too large to keep, or the content is damaged.
  const Target alone = {target.member};
  for (const Batch& batch : MakeBatches({&alone, 1})) {
    if (batch.steps[0].extent > 0 && !assembler_) break;
    ASSIGN_OR_RETURN(SegmentTexts texts, Fetch(batch.steps, threads));
    RETURN_IF_ERROR(Search(batch.steps, texts, threads));
  }
  return absl::OkStatus();
}

absl::Status IrregularSearch::SearchExtent(const Step& step,
                                           SegmentTexts& texts) {
  const Member& member = *step.target.member;
  if (step.extent == 0) {
    // Members that share a content are among those with one first piece.
    const PieceId first = FirstPiece(&member);
    if (std::exchange(first_piece_, first) != first) searcher_.ForgetResults();
    searcher_.Begin(member, step.target.shared);
    assembler_.emplace(job_, member, reader_, searcher_);
  }
  if (!assembler_) return absl::OkStatus();
  absl::Status fed = Feed(step, texts);
  const bool last = step.extent + 1 == member.extents.size();
  if (fed.ok() && last) fed = assembler_->Finish();
  if (fed.ok() && !last && !searcher_.satisfied()) return absl::OkStatus();
  assembler_.reset();
  return searcher_.End(fed);
}

absl::Status IrregularSearch::Feed(const Step& step, SegmentTexts& texts) {
  const Member& member = *step.target.member;
  if (searcher_.satisfied() || !job_.Owns(member, step.extent)) {
    return absl::OkStatus();
  }
  const Extent& extent = member.extents[step.extent];
  if (extent.hole && (factor_in_holes_ || !job_.Narrows(member))) {
    RETURN_IF_ERROR(assembler_->AddHole(step.extent));
  } else if (NeedOf(step)) {
    RETURN_IF_ERROR(
        texts.at(extent.piece.segment)
            .Visit(extent.piece.index, searcher_, [&](const PieceText& text) {
              return assembler_->AddText(step.extent, text);
            }));
  }
  if (searcher_.satisfied() || !job_.Narrows(member) || plan_.is_sample()) {
    return absl::OkStatus();
  }
  return assembler_->AddLineAcrossCut(step.extent);
}

}  // namespace tally
