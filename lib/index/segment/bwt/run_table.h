// The LF mapping and its inverse, as one shift for each run of the BWT (after
// Mäkinen and Navarro, "Succinct suffix arrays based on run-length encoding").
//
// It takes a pass over every page, and then a step is two reads of memory.

#pragma once

#include <bit>
#include <cstdint>
#include <optional>
#include <vector>

#include "format/status.h"
#include "lib/index/segment/bwt/lanes.h"
#include "lib/index/segment/bwt/pages.h"
#include "lib/index/segment/bwt/row_index.h"
#include "lib/support/base/buffer.h"

namespace tally {

// Immutable.
class RunTable {
 public:
  // Gives nothing if the runs prove too many for `memory`.
  static absl::StatusOr<std::optional<RunTable>> Build(const Pages& pages,
                                                       uint64_t memory);

  // Both take every starting lane through a whole step.
  absl::Status AdvanceForward(LaneBatch& batch) const;
  absl::Status AdvanceBack(LaneBatch& batch) const;

 private:
  class Builder;

  static constexpr uint32_t kWordRows = 32;
  struct Word {
    uint32_t last_before;  // The index of the run before those that start.
    uint32_t starts;       // A bit for each row that starts a run.
  };

  // The runs by the rows that they leave, or by the rows that they reach.
  struct Side {
    // Sets each lane's branch to the index of its run.
    void FindRuns(Lanes<Lane>& lanes) const;
    void Prefetch(uint32_t row) const {
      __builtin_prefetch(words.data() + row / kWordRows);
    }

    Buffer<Word> words;
    Buffer<uint32_t> shifts;  // What a step forward adds, modulo 2^32.
  };

  const Pages* pages_ = nullptr;
  Side from_;
  Side to_;
  // The row after all that a byte leads to. An end row leads here.
  uint32_t sink_ = 0;
  // The rows of a range are reached by one symbol.
  RowRanges ranges_;
  std::vector<format::Symbol> symbols_;
};

}  // namespace tally
