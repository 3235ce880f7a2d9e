// Large arrays that start uninitialised and sit on huge pages. The public
// ReuseBuffersUpTo sets how many freed pages are kept.

#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <type_traits>
#include <utility>

namespace tally {
namespace buffer_internal {

// Throws std::bad_alloc, as operator new does.
void* Allocate(size_t bytes);

struct Release {
  size_t bytes = 0;
  void operator()(void* memory) const;
};

}  // namespace buffer_internal

// LF-mapping and suffix sorting access arrays of hundreds of megabytes at
// random, where small pages cost a TLB miss each time. A large buffer takes
// memory only as it is touched.
template <typename T>
class Buffer {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  Buffer() = default;
  explicit Buffer(size_t size)
      : memory_(buffer_internal::Allocate(size * sizeof(T)),
                {size * sizeof(T)}),
        size_(size) {}
  Buffer(Buffer&& other) noexcept
      : memory_(std::move(other.memory_)),
        size_(std::exchange(other.size_, 0)) {}
  Buffer& operator=(Buffer&& other) noexcept {
    memory_ = std::move(other.memory_);
    size_ = std::exchange(other.size_, 0);
    return *this;
  }

  T* data() { return static_cast<T*>(memory_.get()); }
  const T* data() const { return static_cast<const T*>(memory_.get()); }
  size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }

  T& operator[](size_t i) { return data()[i]; }
  const T& operator[](size_t i) const { return data()[i]; }
  T* begin() { return data(); }
  T* end() { return data() + size_; }
  const T* begin() const { return data(); }
  const T* end() const { return data() + size_; }

  // Forgets the elements from `size` on, and keeps their memory.
  void Shorten(size_t size) { size_ = size; }

 private:
  std::unique_ptr<void, buffer_internal::Release> memory_;
  size_t size_ = 0;
};

}  // namespace tally
