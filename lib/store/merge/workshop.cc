#include "lib/store/merge/workshop.h"

#include <algorithm>
#include <utility>

namespace tally {
namespace {

// The rest is left for results that wait their turn.
constexpr int kBenchPercent = 82;
constexpr int kStashPercent = 12;

uint64_t PercentOfFree(const Resources& resources, uint64_t reserved,
                       int percent) {
  return (resources.memory - std::min(resources.memory, reserved)) / 100 *
         percent;
}

}  // namespace

Workshop::Workshop(const Resources& resources, uint64_t reserved,
                   ScratchFileMaker make_scratch_file)
    : threads_(resources.threads),
      progress_(resources.progress),
      bench_memory_(PercentOfFree(resources, reserved, kBenchPercent)),
      stash_(PercentOfFree(resources, reserved, kStashPercent),
             std::move(make_scratch_file)) {}

Workshop::Bench::Bench(Workshop& workshop, uint64_t bytes)
    : workshop_(workshop), bytes_(std::min(bytes, workshop.bench_memory_)) {
  std::unique_lock lock(workshop_.mutex_);
  workshop_.freed_.wait(lock, [this] {
    return workshop_.busy_ < workshop_.threads_ &&
           workshop_.taken_ + bytes_ <= workshop_.bench_memory_;
  });
  ++workshop_.busy_;
  workshop_.taken_ += bytes_;
}

Workshop::Bench::~Bench() {
  const std::lock_guard lock(workshop_.mutex_);
  --workshop_.busy_;
  workshop_.taken_ -= bytes_;
  workshop_.freed_.notify_all();
}

}  // namespace tally
