// A BWT as runs of one symbol. The rows of a run step to consecutive rows.

#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "format/page.h"
#include "format/status.h"
#include "lib/index/segment/bwt/pages.h"
#include "lib/index/segment/bwt/plain_bwt.h"
#include "lib/support/base/buffer.h"

namespace tally {

// It begins where the run before it ends.
struct BwtRun {
  uint32_t end;
  uint32_t shift;  // What a step adds to each row, modulo 2^32.
  format::Symbol symbol;
};

// For each page, the runs before it; then all of them. No run crosses a page,
// and each end row is a run. Empty if there are more than `most`.
absl::StatusOr<std::vector<uint32_t>> CountRuns(const Pages& pages,
                                                const PlainBwt& bwt,
                                                uint32_t most, int threads);

// `firsts` is what CountRuns gave.
absl::StatusOr<Buffer<BwtRun>> ListRuns(const Pages& pages, const PlainBwt& bwt,
                                        const std::vector<uint32_t>& firsts,
                                        int threads);

// Takes single steps. Thread-safe.
class RunStepper {
 public:
  // `runs` must outlive the stepper.
  explicit RunStepper(std::span<const BwtRun> runs);

  // Moves each of `rows` on by one step. None may be an end row.
  void Step(std::span<uint32_t> rows) const;

 private:
  static constexpr uint32_t kGroupRuns = 64;

  std::span<const BwtRun> runs_;
  std::vector<uint32_t> group_starts_;
};

}  // namespace tally
