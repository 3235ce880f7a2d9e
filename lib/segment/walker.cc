#include "lib/segment/walker.h"

#include <vector>

#include "lib/segment/costs.h"

namespace tally {

absl::StatusOr<Walker> Walker::For(const Pages& pages, Way way, uint64_t steps,
                                   int threads) {
  const Costs costs(pages.body());
  Walker walker(pages, ThreadsFor(costs.Walk(steps, way), threads));
  if (costs.ReadsAllPages(steps)) {
    RETURN_IF_ERROR(pages.CacheAll(walker.threads_));
  }
  if (way == Way::kExpanded) {
    std::vector<bool> wanted(pages.count());
    for (uint32_t page = 0; page < pages.count(); ++page) {
      wanted[page] = costs.RepaysExpansion(steps, pages.directory().rows(page),
                                           pages.directory().place(page).size);
    }
    ASSIGN_OR_RETURN(walker.expansion_,
                     Expansion::Of(pages, wanted, walker.threads_));
  }
  return walker;
}

absl::Status Walker::Turn(Direction direction, Batch& batch) const {
  const bool forward = direction == Direction::kForward;
  if (expansion_ && forward) expansion_->TurnForward(batch);
  if (expansion_ && !forward) RETURN_IF_ERROR(expansion_->TurnBack(batch));
  for (const Lane lane : batch.starting) {
    ASSIGN_OR_RETURN(const Step step, forward ? pages_->StepForward(lane.place)
                                              : pages_->StepBack(lane.place));
    batch.arrived.Add({lane.walk, step.row, step.byte});
  }
  batch.starting.Clear();
  return absl::OkStatus();
}

}  // namespace tally
