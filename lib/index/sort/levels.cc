#include "lib/index/sort/levels.h"

#include <algorithm>
#include <bit>

#include "lib/index/sort/entry.h"
#include "lib/index/sort/phrases.h"
#include "lib/index/sort/refine.h"
#include "lib/index/sort/seeds.h"

namespace tally::sorting {
namespace {

// Gives each group a name.
NameText NameGroups(std::span<const uint32_t> order, uint32_t* names) {
  NameText text{names, static_cast<uint32_t>(order.size()), 0,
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
  text.Close();
  return text;
}

// Visits each seed's number and position. The last seed before a sample is then
// visited again, with kSampled.
template <typename Visit>
void ForEachNumberedSeed(const Bitmap& seeds, std::span<const uint32_t> samples,
                         Visit visit) {
  uint32_t number = 0;
  uint32_t begin = 0;
  for (const uint32_t sample : samples) {
    uint32_t last = kValueMask;
    seeds.ForEach(begin, sample, [&](uint32_t seed) {
      visit(number++, seed);
      last = seed;
    });
    if (last != kValueMask) visit(number - 1, last | kSampled);
    begin = sample;
  }
  seeds.ForEach(begin, seeds.word_count() * 64,
                [&](uint32_t seed) { visit(number++, seed); });
}

}  // namespace

void NumberSeeds(const Bitmap& seeds, std::span<uint32_t> order) {
  const Numbering number(seeds);
  ForEachAhead(
      order.size(), [&](size_t i) { number.Prefetch(ValueOf(order[i])); },
      [&](size_t i) {
        order[i] = number(ValueOf(order[i])) | (order[i] & kTied);
      });
}

void Levels::SortNames(const NameText& text, Yield yield,
                       std::span<uint32_t> room) {
  const Bitmap seeds = FindSeeds(text);
  const uint32_t count = seeds.Count();
  SortPhrases(text, seeds, sorter_, room.first(count));
  const size_t kept = room.size() - count - NameText::kMarginAfter;
  SortSeeds(seeds, count, {}, &room[kept], room.first(kept));
  InduceNames(text, seeds, yield, room.first(text.size));
}

void Levels::SortSeeds(const Bitmap& seeds, uint32_t count,
                       std::span<const uint32_t> samples, uint32_t* names,
                       std::span<uint32_t> room) {
  const std::span<uint32_t> order = room.first(count);
  NumberSeeds(seeds, order);
  if (!ShouldInduce(order)) {
    RefineGroups(order, {names, count}, sorter_);
    ForEachNumberedSeed(seeds, samples, [&](uint32_t number, uint32_t seed) {
      __builtin_prefetch(
          &order[names[std::min<size_t>(number + kLookahead, count - 1)]], 1);
      order[names[number]] = seed;
    });
    return;
  }
  SortNames(NameGroups(order, names), Yield::kPosition, room);
  ForEachNumberedSeed(seeds, samples, [&](uint32_t number, uint32_t seed) {
    names[number] = seed;
  });
  ForEachAhead(
      count, [&](size_t i) { __builtin_prefetch(names + order[i]); },
      [&](size_t i) { order[i] = names[order[i]]; });
}

// Induction costs the same for every entry; refining, about the logarithm of
// the size of its group.
bool Levels::ShouldInduce(std::span<const uint32_t> groups) const {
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
