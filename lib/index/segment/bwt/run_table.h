// The LF mapping and its inverse, as one shift for each run of the BWT (after
// Mäkinen and Navarro, "Succinct suffix arrays based on run-length encoding").
//
// It takes a pass over every page, and then a step is two reads of memory.

#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "format/status.h"
#include "lib/index/segment/bwt/lanes.h"
#include "lib/index/segment/bwt/pages.h"
#include "lib/index/segment/bwt/row_index.h"
#include "lib/index/segment/bwt/run_word.h"
#include "lib/support/base/buffer.h"

namespace tally {

// Immutable.
class RunTable {
 public:
  // Gives nothing if the runs prove too many for `memory`. Without `with_back`
  // it takes half as much, and cannot AdvanceBack.
  static absl::StatusOr<std::optional<RunTable>> Build(const Pages& pages,
                                                       bool with_back,
                                                       uint64_t memory);

  // Both take every starting lane through a whole step.
  absl::Status AdvanceForward(LaneBatch& batch) const;
  absl::Status AdvanceBack(LaneBatch& batch) const;

 private:
  class Builder;

  // The runs by the rows that they leave, or by the rows that they reach.
  struct Side {
    Buffer<RunWord> words;
    Buffer<uint32_t> shifts;  // What a step forward adds, modulo 2^32.
  };

  // No word of `to_` has the rows of two ranges: each range's are one further
  // on.
  static uint32_t WordReaching(uint32_t row, uint32_t range) {
    return row / RunWord::kRows + range;
  }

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
