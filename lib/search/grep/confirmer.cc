#include "lib/search/grep/confirmer.h"

namespace tally {

LineSearcher& Confirmer::Begin(const Member& member) {
  member_ = &member;
  searcher_.Begin(job_.SubjectOf(member));
  return searcher_;
}

absl::Status Confirmer::End(const absl::Status& fed) {
  const absl::StatusOr<SearchTotals> totals =
      fed.ok() ? searcher_.End() : absl::StatusOr<SearchTotals>(fed);
  if (totals.ok()) job_.Add(*totals);
  if (relay_.stopped() || job_.answered()) {
    return absl::CancelledError("the search has stopped");
  }
  if (!totals.ok()) job_.Lose(*member_, totals.status());
  return absl::OkStatus();
}

absl::Status Confirmer::Pass(OutputSorter::Call call, std::string_view bytes) {
  if (sorter_ == nullptr) return (leg_->*call)(bytes);
  sorter_->Keep(member_->path, call, bytes);
  return absl::OkStatus();
}

}  // namespace tally
