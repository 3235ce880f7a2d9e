#include "lib/index/segment/bwt/walker.h"

#include <array>
#include <vector>

#include "lib/index/segment/costs.h"

namespace tally {

absl::StatusOr<Walker> Walker::For(const Pages& pages, DecodeStrategy strategy,
                                   uint64_t steps, Directions directions,
                                   const ReadOptions& options) {
  const Costs costs(pages.body());
  Walker walker(pages,
                ThreadsFor(costs.Walk(steps, strategy), options.threads));
  const uint64_t all_pages = costs.WorkingMemory(DecodeStrategy::kCoded);
  if (all_pages > options.memory) {
    walker.trees_ = std::make_unique<SweepTrees>(pages.count(), 0);
    walker.cache_bytes_ = options.memory / 2;
    return walker;
  }
  if (strategy == DecodeStrategy::kExpanded &&
      costs.RepaysRunTable(steps, options.memory, walker.threads_)) {
    ASSIGN_OR_RETURN(walker.runs_,
                     RunTable::Build(pages, directions == Directions::kBoth,
                                     options.memory));
    if (walker.runs_) return walker;
  }
  if (costs.ReadsManyPages(steps)) pages.ExpectMany();
  if (pages.body().head().codec == format::Codec::kLineTrie) {
    const bool expands =
        strategy != DecodeStrategy::kCoded || costs.MayRepayExpansion(steps);
    const uint64_t room =
        std::min(options.memory,
                 costs.WorkingMemory(DecodeStrategy::kExpanded)) -
        all_pages;
    walker.trees_ =
        std::make_unique<SweepTrees>(pages.count(), expands ? room : 0);
    return walker;
  }
  if (strategy == DecodeStrategy::kExpanded) {
    std::vector<bool> wanted(pages.count());
    for (uint32_t page = 0; page < pages.count(); ++page) {
      wanted[page] = costs.RepaysExpansion(steps, pages.directory().rows(page),
                                           pages.directory().place(page).size);
    }
    ASSIGN_OR_RETURN(walker.expansion_,
                     Expansion::Of(pages, wanted, options.memory - all_pages,
                                   walker.threads_));
  }
  return walker;
}

absl::Status Walker::AdvanceForward(LaneBatch& batch) const {
  if (runs_) return runs_->AdvanceForward(batch);
  if (expansion_) expansion_->AdvanceForward(batch);
  const std::span<const Lane> lanes = batch.starting;
  if (lanes.empty()) return absl::OkStatus();
  std::array<uint32_t, kMostLanes> numbers;
  for (size_t i = 0; i < lanes.size(); ++i) {
    numbers[i] = pages_->Holding(lanes[i].place);
    ASSIGN_OR_RETURN(batch.probes[i].page, pages_->Get(numbers[i]));
    batch.probes[i].row =
        lanes[i].place - pages_->directory().first_rows[numbers[i]];
  }
  format::Page::AtEach(std::span(batch.probes).first(lanes.size()),
                       std::span(batch.found).first(lanes.size()));
  for (size_t i = 0; i < lanes.size(); ++i) {
    ASSIGN_OR_RETURN(const Step step,
                     pages_->StepBy(numbers[i], batch.found[i]));
    batch.arrived.Add({lanes[i].walk, step.row, step.byte});
  }
  batch.starting.Clear();
  return absl::OkStatus();
}

absl::Status Walker::AdvanceBack(LaneBatch& batch) const {
  if (runs_) return runs_->AdvanceBack(batch);
  if (expansion_) RETURN_IF_ERROR(expansion_->AdvanceBack(batch));
  for (const Lane lane : batch.starting) {
    ASSIGN_OR_RETURN(const Step step, pages_->StepBack(lane.place));
    batch.arrived.Add({lane.walk, step.row, step.byte});
  }
  batch.starting.Clear();
  return absl::OkStatus();
}

}  // namespace tally
