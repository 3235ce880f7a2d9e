#include "lib/search/questions/string_counter.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <queue>

#include "format/bytes.h"

namespace tally {
namespace {

// A prefix of this length is worth a call to memmem, and no longer one is.
constexpr size_t kLeastSkipBytes = 2;
constexpr size_t kMostSkipBytes = 32;
constexpr size_t kFilterBitsPerString = 64;

}  // namespace

StringCounter::StringCounter(std::span<const std::string_view> strings)
    : strings_(strings) {
  BuildStates();
  const std::string_view first = strings.front().substr(0, kMostSkipBytes);
  const size_t shared =
      std::ranges::mismatch(first, strings.back()).in1 - first.begin();
  if (shared >= kLeastSkipBytes) {
    common_prefix_ = first.substr(0, shared);
  } else {
    BuildFilter();
  }
}

void StringCounter::BuildStates() {
  // The strings that begin with a state's prefix.
  struct Range {
    uint32_t begin, end, depth;
  };
  std::queue<Range> pending;
  pending.push({0, static_cast<uint32_t>(strings_.size()), 0});
  states_.emplace_back();
  bytes_.push_back(0);
  for (StateId state = kRoot; !pending.empty(); ++state, pending.pop()) {
    auto [begin, end, depth] = pending.front();
    states_[state].first_child = states_.size();
    if (strings_[begin].size() == depth) ++begin;
    while (begin < end) {
      const char byte = strings_[begin][depth];
      uint32_t stop = begin + 1;
      while (stop < end && strings_[stop][depth] == byte) ++stop;
      State child;
      if (state == kRoot) {
        root_children_[static_cast<uint8_t>(byte)] = states_.size();
      } else {
        child.failure = Next(states_[state].failure, byte);
      }
      child.match = states_[child.failure].match;
      if (strings_[begin].size() == depth + 1) {
        if (child.match != kNoString)
          suffixes_.emplace_back(begin, child.match);
        child.match = begin;
      }
      states_.push_back(child);
      bytes_.push_back(byte);
      pending.push({begin, stop, depth + 1});
      begin = stop;
    }
  }
  states_.push_back({.first_child = static_cast<StateId>(states_.size())});
}

void StringCounter::BuildFilter() {
  size_t width = sizeof(uint64_t);
  for (const std::string_view string : strings_) {
    width = std::min(width, string.size());
  }
  filter_mask_ = ~uint64_t{0} >> (64 - 8 * width);
  filter_.resize(std::bit_ceil(strings_.size() * kFilterBitsPerString + 4096));
  filter_shift_ = 64 - std::countr_zero(filter_.size());
  for (const std::string_view string : strings_) {
    uint64_t bytes = 0;
    std::memcpy(&bytes, string.data(), width);
    filter_[FilterSlot(bytes)] = true;
  }
}

size_t StringCounter::FilterSlot(uint64_t bytes) const {
  return (bytes & filter_mask_) * 0x9E3779B97F4A7C15 >> filter_shift_;
}

StringCounter::StateId StringCounter::Next(StateId state, char byte) const {
  for (; state != kRoot; state = states_[state].failure) {
    const StateId end = states_[state + 1].first_child;
    for (StateId child = states_[state].first_child; child < end; ++child) {
      if (bytes_[child] == byte) return child;
    }
  }
  return root_children_[static_cast<uint8_t>(byte)];
}

size_t StringCounter::Skip(std::string_view text, size_t at) const {
  if (!common_prefix_.empty()) {
    const void* found = memmem(text.data() + at, text.size() - at,
                               common_prefix_.data(), common_prefix_.size());
    return found ? static_cast<const char*>(found) - text.data() : text.size();
  }
  while (at + sizeof(uint64_t) <= text.size() &&
         !filter_[FilterSlot(format::Load<uint64_t>(&text[at]))]) {
    ++at;
  }
  return at;
}

std::vector<uint64_t> StringCounter::Count(
    std::span<const WeightedText> texts) const {
  std::vector<uint64_t> counts(strings_.size());
  for (const auto [text, weight] : texts) {
    StateId state = kRoot;
    for (size_t at = 0; at < text.size(); ++at) {
      if (state == kRoot) at = Skip(text, at);
      if (at == text.size()) break;
      state = Next(state, text[at]);
      const uint32_t match = states_[state].match;
      if (match != kNoString) counts[match] += weight;
    }
  }
  for (auto link = suffixes_.rbegin(); link != suffixes_.rend(); ++link) {
    counts[link->second] += counts[link->first];
  }
  return counts;
}

}  // namespace tally
