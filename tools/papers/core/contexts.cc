#include "tools/papers/core/contexts.h"

#include <utility>

#include "absl/container/flat_hash_map.h"

namespace tally::lab {
namespace {

constexpr size_t kShortContextBytes = 2;
constexpr uint32_t kUnnumbered = UINT32_MAX;

// The context behind a leading 1, which tells the lengths apart.
size_t ShortContextIndex(std::string_view context) {
  size_t index = 1;
  for (const uint8_t byte : context) index = index << 8 | byte;
  return index;
}

}  // namespace

struct ContextNumbers::LongContexts {
  absl::flat_hash_map<std::string_view, uint32_t> numbers;
};

ContextNumbers::ContextNumbers() : long_(std::make_unique<LongContexts>()) {}
ContextNumbers::~ContextNumbers() = default;

uint32_t ContextNumbers::Of(std::string_view context) {
  uint32_t* number = nullptr;
  if (context.size() <= kShortContextBytes) {
    const size_t index = ShortContextIndex(context);
    if (index >= short_.size()) short_.resize(index + 1, kUnnumbered);
    number = &short_[index];
  } else {
    number = &long_->numbers.try_emplace(context, kUnnumbered).first->second;
  }
  if (*number == kUnnumbered) *number = count_++;
  return *number;
}

void CountFollower(uint16_t symbol, Followers& followers) {
  size_t i = 0;
  while (i < followers.size() && followers[i].symbol != symbol) ++i;
  if (i == followers.size()) followers.push_back({symbol, 0});
  ++followers[i].count;
  for (; i > 0 && followers[i - 1].count < followers[i].count; --i) {
    std::swap(followers[i - 1], followers[i]);
  }
}

}  // namespace tally::lab
