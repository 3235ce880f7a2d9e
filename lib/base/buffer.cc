#include "lib/base/buffer.h"

#include <sys/mman.h>

#include <cstdint>
#include <new>

#include "absl/base/config.h"

namespace tally::buffer_internal {
namespace {

constexpr size_t kHugePage = 2 << 20;
constexpr std::align_val_t kCacheLine{64};

bool IsMapped([[maybe_unused]] size_t bytes) {
#ifdef ABSL_HAVE_ADDRESS_SANITIZER
  return false;  // It guards only the heap.
#else
  return bytes >= kHugePage / 2;
#endif
}

size_t WholeHugePages(size_t bytes) {
  return (bytes + kHugePage - 1) / kHugePage * kHugePage;
}

}  // namespace

void* Allocate(size_t bytes) {
  if (!IsMapped(bytes)) return operator new(bytes, kCacheLine);
  const size_t kept = WholeHugePages(bytes);
  void* const mapped = mmap(nullptr, kept + kHugePage, PROT_READ | PROT_WRITE,
                            MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapped == MAP_FAILED) throw std::bad_alloc();
  const auto address = reinterpret_cast<uintptr_t>(mapped);
  const size_t lead = WholeHugePages(address) - address;
  char* const aligned = static_cast<char*>(mapped) + lead;
  if (lead > 0) munmap(mapped, lead);
  munmap(aligned + kept, kHugePage - lead);
  madvise(aligned, kept, MADV_HUGEPAGE);
  return aligned;
}

void Release::operator()(void* memory) const {
  if (IsMapped(bytes)) {
    munmap(memory, WholeHugePages(bytes));
  } else {
    operator delete(memory, kCacheLine);
  }
}

}  // namespace tally::buffer_internal
