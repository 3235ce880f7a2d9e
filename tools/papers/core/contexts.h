// The bytes before a position, and what has followed them.

#pragma once

#include <algorithm>
#include <cstdint>
#include <deque>
#include <memory>
#include <string_view>
#include <vector>

namespace tally::lab {

// The last `order` bytes of `history`, or all of a shorter one.
inline std::string_view ContextOf(std::string_view history, size_t order) {
  return history.substr(history.size() - std::min(order, history.size()));
}

// Numbers contexts from 0 in the order first met. It keeps views, so the bytes
// of a context must stay where they are.
class ContextNumbers {
 public:
  ContextNumbers();
  ~ContextNumbers();

  uint32_t Of(std::string_view context);

 private:
  struct LongContexts;

  std::vector<uint32_t> short_;  // Indexed by the context itself.
  std::unique_ptr<LongContexts> long_;
  uint32_t count_ = 0;
};

// A value for each context, made when first asked for. References stay valid.
template <typename T>
class ContextTable {
 public:
  T& operator[](std::string_view context) {
    const uint32_t number = numbers_.Of(context);
    if (number == values_.size()) values_.emplace_back();
    return values_[number];
  }

  // In the order first met.
  std::deque<T>& values() { return values_; }

 private:
  ContextNumbers numbers_;
  std::deque<T> values_;
};

// A byte, or one of the few symbols beyond the bytes, and how often it came.
struct SymbolCount {
  uint16_t symbol = 0;
  uint32_t count = 0;
};

// The commonest first.
using Followers = std::vector<SymbolCount>;

void CountFollower(uint16_t symbol, Followers& followers);

}  // namespace tally::lab
