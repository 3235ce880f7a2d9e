#include "lib/store/merge/footing.h"

#include <algorithm>
#include <cstring>

namespace tally {
namespace {

// A shorter match is likely chance, and will end sooner than a sample is found.
constexpr size_t kTellingMatch = 32;
constexpr uint32_t kMostRowsInQuestion = 256;
constexpr int64_t kComparedPerHostByte = 8;

// How many bytes are alike just before `a` and `b`, up to `most`.
size_t CommonEnding(const char* a, const char* b, size_t most) {
  constexpr size_t kLeap = 256;
  size_t common = 0;
  while (most - common >= kLeap &&
         std::memcmp(a - common - kLeap, b - common - kLeap, kLeap) == 0) {
    common += kLeap;
  }
  while (common < most && *(a - common - 1) == *(b - common - 1)) ++common;
  return common;
}

}  // namespace

FootingFinder::FootingFinder(const RankTable& table, const Rows& host,
                             std::string_view host_text, bool host_wins_ties)
    : table_(table),
      pieces_(host.lengths.size()),
      host_wins_ties_(host_wins_ties),
      patience_(size_t{1} << host.samples.stride_shift),
      bytes_to_compare_(kComparedPerHostByte * std::ssize(host_text)) {
  const size_t stride = size_t{1} << host.samples.stride_shift;
  sampled_prefixes_.reserve(host.samples.rows.size());
  auto row = host.samples.rows.begin();
  for (const size_t length : host.lengths) {
    for (size_t at = 0; at < length; at += stride) {
      sampled_prefixes_[*row++] =
          host_text.substr(0, std::min(at + stride, length));
    }
    host_text.remove_prefix(length);
  }
}

std::optional<Footing> FootingFinder::Find(std::string_view piece, size_t at) {
  uint32_t low = 0;
  uint32_t high = table_.rows();
  for (size_t taken = 0; taken < patience_ && low < high; ++taken, ++at) {
    if (high - low == 1 && taken >= kTellingMatch) break;
    low = table_.Follow<PortableByteMask>(low, piece[at]);
    high = table_.Follow<PortableByteMask>(high, piece[at]);
  }
  if (high - low > kMostRowsInQuestion) return std::nullopt;
  while (low < high) {
    if (bytes_to_compare_ < 0) return std::nullopt;
    const uint32_t middle = low + (high - low) / 2;
    if (ComesFirst(PrefixAt(middle), piece.substr(0, at))) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return Footing{at, low};
}

std::string_view FootingFinder::PrefixAt(uint32_t row) const {
  for (size_t steps = 0;; ++steps) {
    const auto sample = sampled_prefixes_.find(row);
    if (sample != sampled_prefixes_.end()) {
      return sample->second.substr(0, sample->second.size() - steps);
    }
    row = table_.Follow<PortableByteMask>(row, *table_.bytes(row));
  }
}

bool FootingFinder::ComesFirst(std::string_view host, std::string_view guest) {
  const auto address = [](const char* byte) {
    return reinterpret_cast<uintptr_t>(byte);
  };
  const char* const host_end = host.data() + host.size();
  const char* const guest_end = guest.data() + guest.size();
  Comparison& last = comparisons_[address(host_end) - address(guest_end)];
  const size_t shorter = std::min(host.size(), guest.size());
  const size_t reach =
      std::min(shorter, address(guest_end) - address(last.guest_end));
  const size_t common = CommonEnding(host_end, guest_end, reach);
  bytes_to_compare_ -= static_cast<int64_t>(common);
  last.guest_end = guest_end;
  if (common < reach) {
    last.host_first = static_cast<uint8_t>(*(host_end - common - 1)) <
                      static_cast<uint8_t>(*(guest_end - common - 1));
  } else if (common == shorter) {
    last.host_first = host.size() == guest.size() ? host_wins_ties_
                                                  : host.size() < guest.size();
  }
  return last.host_first;
}

}  // namespace tally
