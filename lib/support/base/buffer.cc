#include "lib/support/base/buffer.h"

#include <sys/mman.h>

#include <algorithm>
#include <cstdint>
#include <mutex>
#include <new>
#include <vector>

#include "absl/base/config.h"
#include "lib/include/tally/job.h"

namespace tally {
namespace {

constexpr size_t kHugePage = 2 << 20;
constexpr std::align_val_t kCacheLine{64};

bool IsMapped([[maybe_unused]] size_t bytes) {
#if defined(ABSL_HAVE_ADDRESS_SANITIZER) || defined(ABSL_HAVE_THREAD_SANITIZER)
  return false;  // Sanitizers check only the heap.
#else
  return bytes >= kHugePage / 2;
#endif
}

size_t WholeHugePages(size_t bytes) {
  return (bytes + kHugePage - 1) / kHugePage * kHugePage;
}

// Empty on failure.
std::span<char> MapHugePages(size_t bytes) {
  void* const mapped = mmap(nullptr, bytes + kHugePage, PROT_READ | PROT_WRITE,
                            MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapped == MAP_FAILED) return {};
  const auto address = reinterpret_cast<uintptr_t>(mapped);
  const size_t lead = WholeHugePages(address) - address;
  char* const aligned = static_cast<char*>(mapped) + lead;
  if (lead > 0) munmap(mapped, lead);
  munmap(aligned + bytes, kHugePage - lead);
  madvise(aligned, bytes, MADV_HUGEPAGE);
  return {aligned, bytes};
}

// Huge pages that buffers have used and given up. The kernel must clear a fresh
// page, and in a virtual machine often ask the host for it, which together can
// take longer than the work done in it. Moving a used one is nearly free.
class HugePagePool {
 public:
  static HugePagePool& Get() {
    static auto* const pages = new HugePagePool;
    return *pages;
  }

  void SetLimit(uint64_t bytes) {
    const std::lock_guard lock(mutex_);
    limit_ = bytes / kHugePage;
    Trim();
  }

  void Clear() {
    const std::lock_guard lock(mutex_);
    for (char* const page : pages_) munmap(page, kHugePage);
    pages_.clear();
  }

  // Puts spare pages at the start of `fresh`.
  void Reuse(std::span<char> fresh) {
    const std::lock_guard lock(mutex_);
    live_ += fresh.size() / kHugePage;
    for (; !fresh.empty() && !pages_.empty();
         fresh = fresh.subspan(kHugePage)) {
      if (mremap(pages_.back(), kHugePage, kHugePage,
                 MREMAP_MAYMOVE | MREMAP_FIXED, fresh.data()) == MAP_FAILED) {
        throw std::bad_alloc();  // It may have left a gap in `fresh`.
      }
      pages_.pop_back();
    }
    Trim();
  }

  // Keeps the pages of `used` up to the first that was never touched.
  void Recycle(std::span<char> used) {
    const std::lock_guard lock(mutex_);
    live_ -= used.size() / kHugePage;
    for (; !used.empty() && HasRoom() && IsResident(used.data());
         used = used.subspan(kHugePage)) {
      pages_.push_back(used.data());
    }
    if (!used.empty()) munmap(used.data(), used.size());
  }

 private:
  static bool IsResident(char* page) {
    unsigned char resident = 0;
    return mincore(page, 1, &resident) == 0 && (resident & 1) != 0;
  }

  bool HasRoom() const { return live_ + pages_.size() < limit_; }

  void Trim() {
    for (; !pages_.empty() && live_ + pages_.size() > limit_;
         pages_.pop_back()) {
      munmap(pages_.back(), kHugePage);
    }
  }

  std::mutex mutex_;
  std::vector<char*> pages_;
  size_t live_ = 0;  // The pages of all live buffers.
  size_t limit_ = 0;
};

}  // namespace

void v1::ReuseBuffersUpTo(uint64_t bytes) {
  HugePagePool::Get().SetLimit(bytes);
}

namespace buffer_internal {

void* Allocate(size_t bytes) {
  if (!IsMapped(bytes)) return operator new(bytes, kCacheLine);
  std::span<char> pages = MapHugePages(WholeHugePages(bytes));
  if (pages.empty()) {  // The spare pages may hold the last of the address
                        // space.
    HugePagePool::Get().Clear();
    pages = MapHugePages(WholeHugePages(bytes));
  }
  if (pages.empty()) throw std::bad_alloc();
  HugePagePool::Get().Reuse(pages);
  return pages.data();
}

void Release::operator()(void* memory) const {
  if (IsMapped(bytes)) {
    HugePagePool::Get().Recycle(
        {static_cast<char*>(memory), WholeHugePages(bytes)});
  } else {
    operator delete(memory, kCacheLine);
  }
}

}  // namespace buffer_internal
}  // namespace tally
