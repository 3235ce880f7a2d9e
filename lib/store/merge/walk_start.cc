#include "lib/store/merge/walk_start.h"

#include <algorithm>
#include <cstring>

namespace tally {
namespace {

// A shorter match is likely chance, and will end sooner than a sample is found.
constexpr size_t kSignificantMatch = 32;
constexpr uint32_t kMostCandidateRows = 256;
constexpr int64_t kComparedPerBaseByte = 8;

// How many bytes are alike just before `a` and `b`, up to `most`.
size_t CommonSuffixLength(const char* a, const char* b, size_t most) {
  constexpr size_t kChunk = 256;
  size_t common = 0;
  while (most - common >= kChunk &&
         std::memcmp(a - common - kChunk, b - common - kChunk, kChunk) == 0) {
    common += kChunk;
  }
  while (common < most && *(a - common - 1) == *(b - common - 1)) ++common;
  return common;
}

}  // namespace

WalkStartFinder::WalkStartFinder(const RankTable& table, const Rows& base,
                                 std::string_view base_text,
                                 bool base_wins_ties)
    : table_(table),
      pieces_(base.lengths.size()),
      base_wins_ties_(base_wins_ties),
      max_steps_(size_t{1} << base.samples.stride_shift),
      bytes_to_compare_(kComparedPerBaseByte * std::ssize(base_text)) {
  const size_t stride = size_t{1} << base.samples.stride_shift;
  sampled_prefixes_.reserve(base.samples.rows.size());
  auto row = base.samples.rows.begin();
  for (const size_t length : base.lengths) {
    for (size_t at = 0; at < length; at += stride) {
      sampled_prefixes_[*row++] =
          base_text.substr(0, std::min(at + stride, length));
    }
    base_text.remove_prefix(length);
  }
}

std::optional<WalkStart> WalkStartFinder::Find(std::string_view piece,
                                               size_t at) {
  uint32_t low = 0;
  uint32_t high = table_.rows();
  for (size_t taken = 0; taken < max_steps_ && low < high; ++taken, ++at) {
    if (high - low == 1 && taken >= kSignificantMatch) break;
    low = table_.Lf<PortableByteMask>(low, piece[at]);
    high = table_.Lf<PortableByteMask>(high, piece[at]);
  }
  if (high - low > kMostCandidateRows) return std::nullopt;
  while (low < high) {
    if (bytes_to_compare_ < 0) return std::nullopt;
    const uint32_t middle = low + (high - low) / 2;
    if (ComesFirst(PrefixAt(middle), piece.substr(0, at))) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return WalkStart{at, low};
}

std::string_view WalkStartFinder::PrefixAt(uint32_t row) const {
  for (size_t steps = 0;; ++steps) {
    const auto sample = sampled_prefixes_.find(row);
    if (sample != sampled_prefixes_.end()) {
      return sample->second.substr(0, sample->second.size() - steps);
    }
    row = table_.Lf<PortableByteMask>(row, *table_.bytes(row));
  }
}

bool WalkStartFinder::ComesFirst(std::string_view base,
                                 std::string_view added) {
  const auto address = [](const char* byte) {
    return reinterpret_cast<uintptr_t>(byte);
  };
  const char* const base_end = base.data() + base.size();
  const char* const added_end = added.data() + added.size();
  Comparison& last = comparisons_[address(base_end) - address(added_end)];
  const size_t shorter = std::min(base.size(), added.size());
  const size_t limit =
      std::min(shorter, address(added_end) - address(last.added_end));
  const size_t common = CommonSuffixLength(base_end, added_end, limit);
  bytes_to_compare_ -= static_cast<int64_t>(common);
  last.added_end = added_end;
  if (common < limit) {
    last.base_first = static_cast<uint8_t>(*(base_end - common - 1)) <
                      static_cast<uint8_t>(*(added_end - common - 1));
  } else if (common == shorter) {
    last.base_first = base.size() == added.size() ? base_wins_ties_
                                                  : base.size() < added.size();
  }
  return last.base_first;
}

}  // namespace tally
