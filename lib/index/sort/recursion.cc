#include "lib/index/sort/recursion.h"

#include <algorithm>
#include <bit>

#include "lib/index/sort/entry.h"
#include "lib/index/sort/lms.h"
#include "lib/index/sort/lms_substrings.h"
#include "lib/index/sort/refine.h"

namespace tally::sorting {
namespace {

// Gives each group a name.
ReducedText NameGroups(std::span<const uint32_t> order, uint32_t* names) {
  ReducedText text{names, static_cast<uint32_t>(order.size()), 0,
                   Bitmap(order.size())};
  uint64_t* const starts = text.bucket_starts.words();
  starts[0] = 1;
  uint32_t name = 0;
  ForEachAhead(
      order.size(),
      [&](size_t i) { __builtin_prefetch(names + ValueOf(order[i])); },
      [&](size_t i) {
        names[ValueOf(order[i])] = name;
        const bool ends_group = !(order[i] & kTied);
        name += ends_group;
        starts[(i + 1) / 64] |= uint64_t{ends_group} << (i + 1) % 64;
      });
  text.alphabet = name;
  text.FillMargin();
  return text;
}

// Visits the rank and position of each LMS prefix. The last before a sample is
// then visited again, with kSampled.
template <typename Visit>
void ForEachLms(const Bitmap& lms_set, std::span<const uint32_t> samples,
                Visit visit) {
  uint32_t rank = 0;
  uint32_t begin = 0;
  for (const uint32_t sample : samples) {
    uint32_t last = kValueMask;
    lms_set.ForEach(begin, sample, [&](uint32_t lms) {
      visit(rank++, lms);
      last = lms;
    });
    if (last != kValueMask) visit(rank - 1, last | kSampled);
    begin = sample;
  }
  lms_set.ForEach(begin, lms_set.word_count() * 64,
                  [&](uint32_t lms) { visit(rank++, lms); });
}

}  // namespace

void RankLms(const Bitmap& lms_set, std::span<uint32_t> order) {
  const BitmapRank rank(lms_set);
  ForEachAhead(
      order.size(), [&](size_t i) { rank.Prefetch(ValueOf(order[i])); },
      [&](size_t i) {
        order[i] = rank(ValueOf(order[i])) | (order[i] & kTied);
      });
}

void RecursiveSorter::SortNames(const ReducedText& text, Output output,
                                std::span<uint32_t> work) {
  const Bitmap lms_set = FindLms(text);
  const uint32_t count = lms_set.Count();
  SortLmsSubstrings(text, lms_set, sorter_, work.first(count));
  const size_t kept = work.size() - count - ReducedText::kMarginAfter;
  SortLms(lms_set, count, {}, &work[kept], work.first(kept));
  InduceNames(text, lms_set, output, work.first(text.size));
}

void RecursiveSorter::SortLms(const Bitmap& lms_set, uint32_t count,
                              std::span<const uint32_t> samples,
                              uint32_t* names, std::span<uint32_t> work) {
  const std::span<uint32_t> order = work.first(count);
  RankLms(lms_set, order);
  if (!ShouldInduce(order)) {
    RefineGroups(order, {names, count}, sorter_);
    ForEachLms(lms_set, samples, [&](uint32_t rank, uint32_t lms) {
      __builtin_prefetch(
          &order[names[std::min<size_t>(rank + kLookahead, count - 1)]], 1);
      order[names[rank]] = lms;
    });
    return;
  }
  SortNames(NameGroups(order, names), Output::kPosition, work);
  ForEachLms(lms_set, samples,
             [&](uint32_t rank, uint32_t lms) { names[rank] = lms; });
  ForEachAhead(
      count, [&](size_t i) { __builtin_prefetch(names + order[i]); },
      [&](size_t i) { order[i] = names[order[i]]; });
}

// Induction costs the same for every entry; refining, about the logarithm of
// the size of its group.
bool RecursiveSorter::ShouldInduce(std::span<const uint32_t> groups) const {
  constexpr uint64_t kBreakEvenBits = 3;
  uint64_t bits = 0;
  uint64_t alphabet = 0;
  uint32_t earlier = 0;  // Members of this entry's group.
  for (const uint32_t entry : groups) {
    bits += std::bit_width(2 * earlier + 1) - 1;
    const uint32_t tied = entry >> 31;
    alphabet += 1 - tied;
    earlier = (earlier + 1) & -tied;
  }
  return bits > kBreakEvenBits * groups.size() &&
         alphabet * sizeof(uint32_t) <= bucket_bytes_;
}

}  // namespace tally::sorting
