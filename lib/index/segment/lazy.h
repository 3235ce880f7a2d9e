#pragma once

#include <atomic>
#include <memory>
#include <utility>

#include "format/status.h"

namespace tally {

// A value that is made when first needed and never changes. It takes no lock:
// threads that race each make one, and all use the first.
template <typename T>
class Lazy {
 public:
  Lazy() = default;
  Lazy(const Lazy&) = delete;
  Lazy& operator=(const Lazy&) = delete;
  ~Lazy() { delete value_.load(std::memory_order_relaxed); }

  // Null until it is made.
  const T* Peek() const { return value_.load(std::memory_order_acquire); }

  // `make` returns a StatusOr<T>. A failure is not remembered.
  template <typename Make>
  absl::StatusOr<const T*> Get(const Make& make) const {
    if (const T* const value = Peek()) [[likely]] {
      return value;
    }
    ASSIGN_OR_RETURN(T made, make());
    auto fresh = std::make_unique<const T>(std::move(made));
    const T* first = nullptr;
    if (!value_.compare_exchange_strong(first, fresh.get())) return first;
    return fresh.release();
  }

 private:
  mutable std::atomic<const T*> value_ = nullptr;
};

}  // namespace tally
