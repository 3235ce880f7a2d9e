#include "lib/store/merge/resource_pool.h"

#include <algorithm>
#include <utility>

namespace tally {
namespace {

// The rest is left for finished segments that wait to be appended.
constexpr int kLeasePercent = 82;
constexpr int kWaitingPercent = 12;

uint64_t PercentOfFree(const Resources& resources, uint64_t reserved,
                       int percent) {
  return (resources.memory - std::min(resources.memory, reserved)) / 100 *
         percent;
}

}  // namespace

ResourcePool::ResourcePool(const Resources& resources, uint64_t reserved,
                           ScratchFileMaker make_scratch_file)
    : threads_(resources.threads),
      progress_(resources.progress),
      lease_memory_(PercentOfFree(resources, reserved, kLeasePercent)),
      spill_(PercentOfFree(resources, reserved, kWaitingPercent),
             std::move(make_scratch_file)) {}

ResourcePool::Lease::Lease(ResourcePool& pool, uint64_t bytes)
    : pool_(pool), bytes_(std::min(bytes, pool.lease_memory_)) {
  std::unique_lock lock(pool_.mutex_);
  pool_.freed_.wait(lock, [this] {
    return pool_.busy_ < pool_.threads_ &&
           pool_.taken_ + bytes_ <= pool_.lease_memory_;
  });
  ++pool_.busy_;
  pool_.taken_ += bytes_;
}

ResourcePool::Lease::~Lease() {
  const std::lock_guard lock(pool_.mutex_);
  --pool_.busy_;
  pool_.taken_ -= bytes_;
  pool_.freed_.notify_all();
}

}  // namespace tally
