// The search of members that are cut, sparse or UTF-16.

#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "lib/search/grep/confirmer.h"
#include "lib/search/grep/passages.h"
#include "lib/search/grep/stitcher.h"

namespace tally {

// Lays the members' extents end to end, in the order in which they are stored,
// and cuts them into batches of about a segment each. Batches are fetched at
// once, and fed in turn to one searcher.
class IrregularSearch {
 public:
  IrregularSearch(SearchJob& job, const SearchPlan& plan, const Relay& relay,
                  OutputSorter* sorter);

  size_t batch_count() const { return batches_.size(); }
  double Cost(size_t batch) const { return batches_[batch].cost; }

  // The legs of the batches must follow each other in the relay.
  absl::Status Run(size_t index, int threads, Relay::Leg& leg);

 private:
  struct Step {
    const Member* member = nullptr;
    size_t extent = 0;
    uint64_t end = 0;  // Of the extent, in the member.
  };
  struct Batch {
    std::vector<Step> steps;
    double cost = 0;
  };
  struct Fetched {
    std::map<SegmentId, Passages> passages;
    std::vector<absl::StatusOr<bool>> crossings;  // After each step.
  };

  void MakeBatches(const std::vector<const Member*>& members);
  // Nothing if no part of the step's piece is needed.
  std::optional<Need> NeedOf(const Step& step) const;
  bool Narrows(const Member& member) const;

  // Leaves out the steps of `settled`, which may be null.
  Fetched Fetch(const Batch& batch, const Member* settled, int threads) const;
  absl::Status Feed(const Step& step, const Fetched& fetched,
                    const absl::StatusOr<bool>& crossing);

  SearchJob& job_;
  const SearchPlan& plan_;
  const bool in_holes_;
  std::vector<Batch> batches_;

  // For the batch that has the turn.
  Confirmer confirmer_;
  std::optional<Stitcher> stitcher_;  // Until its member ends.
};

}  // namespace tally
