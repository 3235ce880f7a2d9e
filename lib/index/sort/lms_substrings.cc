// A radix sort on the substrings' last symbols makes groups. Each is then split
// by a key of the next few symbols, over and over, until its substrings end.

#include "lib/index/sort/lms_substrings.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "format/bytes.h"
#include "lib/index/sort/entry.h"

namespace tally::sorting {
namespace {

// Both kinds of keys read the symbols that lie `depth` back from an LMS
// position, and are odd if the substring ends among them. Bucket 0 is for
// markers.
class ByteKeys {
 public:
  ByteKeys(const ByteText& text, const Bitmap& lms_set, size_t count)
      : text_(&text),
        bytes_(text.data()),
        lms_set_(&lms_set),
        depth_(count < kPairs ? 1 : 2) {}

  uint32_t bucket_count() const { return (1U << 8 * depth_) + 1; }
  uint32_t Bucket(uint32_t lms) const {
    if (text_->IsMarker(lms)) return 0;
    return (format::Load<uint16_t>(bytes_ + lms - 1) >> (16 - 8 * depth_)) + 1;
  }

  uint64_t Key(uint32_t lms) const {
    const uint32_t at = lms - depth_;
    const uint64_t symbols =
        format::Load<uint64_t>(bytes_ + at - 7) >> (64 - 8 * kStep);
    const uint32_t distance = lms_set_->DistanceDown(at);
    const bool ends = distance < kStep;
    const uint32_t last = std::min(distance, kStep - 1);
    const uint64_t beyond = (uint64_t{1} << 8 * (kStep - 1 - last)) - 1;
    if (text_->IsMarker(at - last)) [[unlikely]] {
      return (symbols & ~beyond) << kTailBits | (2 * last + 1);
    }
    return (symbols | beyond) << kTailBits | (2 * kStep + ends);
  }

  void Prefetch(uint32_t lms) const {
    __builtin_prefetch(bytes_ + lms - depth_);
    __builtin_prefetch(bytes_ + lms - depth_ - 7);
    lms_set_->Prefetch(lms);
  }

  void Deepen() { depth_ += kStep; }

 private:
  static constexpr uint32_t kPairs = 1 << 16;
  static constexpr uint32_t kStep = 5;
  // The tail tells a marker from zeros, and the substring's end from 255s.
  static constexpr uint32_t kTailBits = 4;

  const ByteText* text_;
  const uint8_t* bytes_;
  const Bitmap* lms_set_;
  uint32_t depth_;
};

template <uint32_t kStep>
class NameKeys {
 public:
  static constexpr uint32_t kNameBits = kStep == 1 ? kValueBits : 42 / kStep;

  NameKeys(const ReducedText& text, const Bitmap& lms_set)
      : names_(text.names), lms_set_(&lms_set), alphabet_(text.alphabet) {}

  uint32_t bucket_count() const { return alphabet_; }
  uint32_t Bucket(uint32_t lms) const { return ValueOf(names_[lms]); }

  uint64_t Key(uint32_t lms) const {
    constexpr uint32_t kBeyond = (1U << kNameBits) - 1;
    const uint32_t at = lms - depth_;
    const uint32_t distance = lms_set_->DistanceDown(at);
    uint64_t key = 0;
    for (uint32_t back = 0; back < kStep; ++back) {
      const uint32_t name = *(names_ + at - back) | -uint32_t{back > distance};
      key = key << kNameBits | (name & kBeyond);
    }
    return key << 1 | (distance < kStep);
  }

  void Prefetch(uint32_t lms) const {
    // Most substrings end within two keys, but those may span two cache lines.
    __builtin_prefetch(names_ + lms - depth_);
    __builtin_prefetch(names_ + lms - depth_ - (2 * kStep - 1));
    lms_set_->Prefetch(lms);
  }

  void Deepen() { depth_ += kStep; }

 private:
  const uint32_t* names_;
  const Bitmap* lms_set_;
  uint32_t alphabet_;
  uint32_t depth_ = 1;
};

// Leaves each bucket an open group, except that markers are already in order.
template <typename Keys>
void FillBuckets(const Bitmap& chosen, const Keys keys,
                 std::span<uint32_t> order) {
  Buffer<uint32_t> buffer(keys.bucket_count());
  const std::span<uint32_t> next(buffer);
  std::fill(next.begin(), next.end(), 0);
  const auto prefetch = [&](uint32_t lms) {
    __builtin_prefetch(&next[keys.Bucket(lms)]);
  };
  chosen.ForEachAhead(prefetch,
                      [&](uint32_t lms) { ++next[keys.Bucket(lms)]; });
  uint32_t start = 0;
  for (uint32_t& count : next) start += std::exchange(count, start);
  chosen.ForEachAhead(prefetch, [&](uint32_t lms) {
    order[next[keys.Bucket(lms)]++] = lms | kTied | kOpen;
  });
  for (uint32_t& marker : order.first(next[0])) marker &= kValueMask;
  for (const uint32_t end : next) order[end - 1] &= kValueMask;
}

template <typename Keys>
void SortByKeys(const Bitmap& chosen, const Keys& first_keys,
                GroupSorter& sorter, std::span<uint32_t> order) {
  FillBuckets(chosen, first_keys, order);
  // The open groups that lie before `end` are to be split by `keys`.
  struct Range {
    size_t end;
    Keys keys;
  };
  std::vector<Range> ranges = {{order.size(), first_keys}};
  size_t prefetched = 0;
  for (size_t at = 0; at < order.size();) {
    if (!(order[at] & kOpen)) {
      ++at;
      continue;
    }
    while (ranges.back().end <= at) ranges.pop_back();
    const std::span<uint32_t> group = GroupAt(&order[at]);
    const size_t end = at + group.size();
    const size_t horizon = std::min(end + kLookahead, order.size());
    for (prefetched = std::max(prefetched, end); prefetched < horizon;
         ++prefetched) {
      first_keys.Prefetch(ValueOf(order[prefetched]));
    }
    Keys keys = ranges.back().keys;
    sorter.Split(group, keys);
    keys.Deepen();
    if (ranges.back().end == end) ranges.pop_back();
    ranges.push_back({end, keys});
  }
}

}  // namespace

void SortLmsSubstrings(const ByteText& text, const Bitmap& lms_set,
                       const Bitmap& chosen, GroupSorter& sorter,
                       std::span<uint32_t> order) {
  SortByKeys(chosen, ByteKeys(text, lms_set, order.size()), sorter, order);
}

void SortLmsSubstrings(const ReducedText& text, const Bitmap& lms_set,
                       GroupSorter& sorter, std::span<uint32_t> order) {
  if (text.alphabet <= 1U << NameKeys<2>::kNameBits) {
    SortByKeys(lms_set, NameKeys<2>(text, lms_set), sorter, order);
  } else {
    SortByKeys(lms_set, NameKeys<1>(text, lms_set), sorter, order);
  }
}

}  // namespace tally::sorting
