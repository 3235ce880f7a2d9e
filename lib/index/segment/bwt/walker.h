// Walks from row to row, through coded or expanded pages.

#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "format/status.h"
#include "lib/index/segment/bwt/expansion.h"
#include "lib/index/segment/bwt/lanes.h"
#include "lib/index/segment/bwt/pages.h"
#include "lib/index/segment/bwt/run_table.h"
#include "lib/index/segment/bwt/sweep.h"
#include "lib/index/segment/segment.h"
#include "lib/support/base/parallel.h"

namespace tally {

enum class Direction { kForward, kBack };
enum class Directions { kForward, kBoth };

class Walker {
 public:
  // Gets ready for about `steps` steps. With DecodeStrategy::kExpanded, it
  // expands those pages that so many steps will visit often enough to repay it,
  // or for still more steps lists the runs of them all.
  static absl::StatusOr<Walker> For(const Pages& pages, DecodeStrategy strategy,
                                    uint64_t steps, Directions directions,
                                    const ReadOptions& options);

  // Whether further steps need no more set-up to be at their cheapest.
  bool has_run_table() const { return runs_.has_value(); }

  // Takes walk i from rows[i], and calls pass(i, step) after each of its steps
  // until that returns false. It must do so on a step forward past the end of a
  // line trie's line. Several threads may call it, for different walks.
  template <typename Pass>
  absl::Status Run(Direction direction, std::span<const uint32_t> rows,
                   const Pass& pass) const {
    const uint32_t threads = std::min<size_t>(threads_, rows.size());
    if (trees_ != nullptr) {
      return ParallelFor(threads, threads, [&](size_t part) {
        return RunSweeps(direction, rows, rows.size() * part / threads,
                         rows.size() * (part + 1) / threads, pass);
      });
    }
    std::atomic<uint32_t> taken = 0;
    return ParallelFor(threads, threads, [&](size_t) {
      const uint32_t lanes =
          std::min<size_t>((rows.size() - 1) / threads + 1, kMostLanes);
      absl::Status status = RunLanes(direction, rows, lanes, taken, pass);
      if (!status.ok()) taken = rows.size();
      return status;
    });
  }

 private:
  Walker(const Pages& pages, int threads) : pages_(&pages), threads_(threads) {}

  template <typename Pass>
  absl::Status RunLanes(Direction direction, std::span<const uint32_t> rows,
                        uint32_t lanes, std::atomic<uint32_t>& taken,
                        const Pass& pass) const {
    LaneBatch batch;
    while (true) {
      const uint32_t idle = lanes - batch.busy();
      if (idle > 0 && taken.load(std::memory_order_relaxed) < rows.size()) {
        const uint32_t first = taken.fetch_add(idle);
        const uint32_t end = std::min<size_t>(first + idle, rows.size());
        for (uint32_t i = first; i < end; ++i) batch.starting.Add({i, rows[i]});
      }
      if (batch.busy() == 0) break;
      RETURN_IF_ERROR(direction == Direction::kForward ? AdvanceForward(batch)
                                                       : AdvanceBack(batch));
      for (const Lane lane : batch.arrived) {
        Step step{lane.place, static_cast<uint8_t>(lane.branch)};
        if (lane.branch == format::kEndMarker) {
          ASSIGN_OR_RETURN(step, pages_->StepByEnd());
        }
        if (pass(lane.walk, step)) batch.starting.Add(lane);
      }
      batch.arrived.Clear();
    }
    return absl::OkStatus();
  }

  template <typename Pass>
  absl::Status RunSweeps(Direction direction, std::span<const uint32_t> rows,
                         uint32_t begin, uint32_t end, const Pass& pass) const {
    constexpr uint32_t kWalksAtOnce = 1 << 17;
    static_assert(kWalksAtOnce <= SweptWalk::kMost);
    Sweep sweep(*pages_, cache_bytes_, *trees_);
    std::vector<SweptWalk> walks;
    for (; begin < end; begin += kWalksAtOnce) {
      for (uint32_t i = 0; i < std::min(end - begin, kWalksAtOnce); ++i) {
        walks.push_back({rows[begin + i], i});
      }
      sweep.SortByRow(walks);
      while (!walks.empty()) {
        RETURN_IF_ERROR(direction == Direction::kForward ? sweep.Forward(walks)
                                                         : sweep.Back(walks));
        size_t kept = 0;
        for (const SweptWalk walk : walks) {
          const format::Symbol symbol = walk.symbol();
          Step step{walk.row, static_cast<uint8_t>(symbol)};
          if (symbol == format::kEndMarker) {
            ASSIGN_OR_RETURN(step, pages_->StepByEnd());
          }
          walks[kept] = walk;
          kept += pass(begin + walk.number(), step);
        }
        walks.resize(kept);
      }
    }
    return absl::OkStatus();
  }

  // Both advance every lane by all or part of a step, and leave none starting.
  absl::Status AdvanceForward(LaneBatch& batch) const;
  absl::Status AdvanceBack(LaneBatch& batch) const;

  const Pages* pages_;
  int threads_;
  // Sweeps suit lines, which are short and often alike. They also need no page
  // to stay cached.
  std::unique_ptr<SweepTrees> trees_;
  uint64_t cache_bytes_ = kAnyMemory;
  // If it does not sweep, its lanes may have one of these.
  std::optional<Expansion> expansion_;
  std::optional<RunTable> runs_;
};

}  // namespace tally
