// The threads and the memory of one merge.

#pragma once

#include <condition_variable>
#include <cstdint>
#include <mutex>

#include "lib/store/merge/spill_file.h"
#include "lib/support/base/parallel.h"

namespace tally {

// Segments differ too much in size to divide memory evenly among threads, so
// each task asks for what it needs. Thread-safe.
class ResourcePool {
 public:
  // `reserved` bytes of the memory are in use already.
  ResourcePool(const Resources& resources, uint64_t reserved,
               ScratchFileMaker make_scratch_file);

  // A core and some memory, for as long as it lives. Waits until both are free.
  // One that needs more than there is gets all there is.
  class Lease {
   public:
    Lease(ResourcePool& pool, uint64_t bytes);
    Lease(const Lease&) = delete;
    Lease& operator=(const Lease&) = delete;
    ~Lease();

   private:
    ResourcePool& pool_;
    const uint64_t bytes_;
  };

  // Has spare threads, so that a task which waits leaves no core idle. Its
  // tasks must each take a Lease. It holds `backlog` of them.
  Pipeline NewPipeline(size_t backlog) const { return {workers(), backlog}; }
  // The backlog that keeps the cores busy, if the tasks are of one size.
  size_t least_backlog() const { return workers() + 1; }

  int threads() const { return threads_; }
  Progress progress() const { return progress_; }
  SpillFile& spill() { return spill_; }

 private:
  int workers() const { return threads_ > 1 ? threads_ + threads_ / 2 : 0; }

  const int threads_;
  const Progress progress_;
  const uint64_t lease_memory_;
  SpillFile spill_;

  std::mutex mutex_;  // Guards all below.
  std::condition_variable freed_;
  int busy_ = 0;
  uint64_t taken_ = 0;
};

}  // namespace tally
