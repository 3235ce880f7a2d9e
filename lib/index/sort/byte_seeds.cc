#include "lib/index/sort/byte_seeds.h"

#include <algorithm>
#include <array>
#include <utility>

#include "lib/index/sort/entry.h"
#include "lib/index/sort/phrases.h"

namespace tally::sorting {
namespace {

// Returns the ids in the order of their phrases, with kTied.
Buffer<uint32_t> SortIds(const Dictionary& dictionary, GroupSorter& sorter) {
  Bitmap bounds(dictionary.digest.size());
  Bitmap seeds(dictionary.digest.size());
  for (const Dictionary::Phrase& phrase : dictionary.phrases) {
    bounds.Insert(phrase.start);
    bounds.Insert(phrase.seed);
    seeds.Insert(phrase.seed);
  }
  Buffer<uint32_t> order(dictionary.phrases.size());
  SortPhrases(dictionary.digest, bounds, seeds, sorter, order);
  NumberSeeds(seeds, order);
  return order;
}

// Replaces the ids in `text` by names, and finds the names' buckets.
void Rename(std::span<const uint32_t> sorted_ids, NameText& text) {
  struct Usage {
    uint32_t name;
    uint32_t count;
  };
  Buffer<Usage> buffer(sorted_ids.size());
  Usage* const usages = buffer.data();
  for (const uint32_t entry : sorted_ids) {
    usages[ValueOf(entry)] = {text.alphabet, 0};
    text.alphabet += !(entry & kTied);
  }
  uint32_t* const names = text.names;
  ForEachAhead(
      text.size, [=](size_t i) { __builtin_prefetch(usages + names[i]); },
      [=](size_t i) {
        Usage& usage = usages[names[i]];
        ++usage.count;
        names[i] = usage.name;
      });
  text.Close();
  text.bucket_starts.Insert(0);
  uint32_t row = 0;
  for (const uint32_t entry : sorted_ids) {
    row += usages[ValueOf(entry)].count;
    if (!(entry & kTied)) text.bucket_starts.Insert(row);
  }
}

// Returns where a phrase of each name starts in the digest.
Buffer<uint32_t> NamePhrases(Dictionary& dictionary, GroupSorter& sorter,
                             NameText& text) {
  const Buffer<uint32_t> sorted_ids = SortIds(dictionary, sorter);
  Buffer<uint32_t> starts(sorted_ids.size());
  uint32_t name = 0;
  for (const uint32_t entry : sorted_ids) {
    starts[name] = dictionary.phrases[ValueOf(entry)].start;
    name += !(entry & kTied);
  }
  dictionary.phrases = {};
  Rename(sorted_ids, text);
  dictionary.sampled.ForEach(
      [&](uint32_t number) { text.names[number + 1] |= kSampled; });
  return starts;
}

// Turns what Yield::kFollower leaves into runs, in place, and counts them.
size_t JoinFollowers(const Dictionary& dictionary, const uint32_t* starts,
                     std::span<uint32_t> followers) {
  constexpr size_t kBlock = 4096;
  const Numbering sampled_number(dictionary.sampled);
  std::array<uint32_t, kBlock + 1> firsts;
  std::array<uint32_t, kBlock> values;
  uint32_t* out = followers.data();
  for (size_t begin = 0; begin < followers.size(); begin += kBlock) {
    const size_t end = std::min(begin + kBlock, followers.size());
    size_t count = 0;
    uint32_t previous = ~0U;
    for (size_t row = begin; row < end; ++row) {
      const uint32_t follower = followers[row];
      firsts[count] = row;
      values[count] = follower;
      count += follower != std::exchange(previous, follower);
    }
    firsts[count] = end;
    ForEachAhead(
        count,
        [&](size_t i) { __builtin_prefetch(starts + ValueOf(values[i])); },
        [&](size_t i) {
          if (values[i] & kSampled) [[unlikely]] {
            const uint32_t index = sampled_number(ValueOf(values[i]));
            *out++ = Run::Sampled(dictionary.sampled_seeds[index]).bits();
            return;
          }
          const uint32_t start = starts[values[i]];
          uint32_t rows = firsts[i + 1] - firsts[i];
          for (; rows > Run::kMaxRows; rows -= Run::kMaxRows) {
            *out++ = Run::Of(start, Run::kMaxRows).bits();
          }
          *out++ = Run::Of(start, rows).bits();
        });
  }
  return out - followers.data();
}

}  // namespace

SeedRuns SortSeedsByDictionary(Dictionary& dictionary, NameBuffer ids,
                               Levels& levels) {
  NameText text{ids.data(), ids.size(), 0, Bitmap(ids.size())};
  const Buffer<uint32_t> starts =
      NamePhrases(dictionary, levels.sorter(), text);
  Buffer<uint32_t> room(text.size + Levels::kRoomMargin);
  levels.SortNames(text, Yield::kFollower, room);
  room.Shorten(
      JoinFollowers(dictionary, starts.data(), {room.data(), text.size}));
  return {std::move(room), text.size};
}

SeedRuns SortSeedsDirectly(const ByteText& text, const Bitmap& seeds,
                           std::span<const uint32_t> samples, NameBuffer names,
                           Levels& levels) {
  const uint32_t count = names.size();
  Buffer<uint32_t> room(count + Levels::kRoomMargin);
  SortPhrases(text, seeds, seeds, levels.sorter(), {room.data(), count});
  levels.SortSeeds(seeds, count, samples, names.data(), room);
  room.Shorten(count);
  for (uint32_t& entry : room) {
    const uint32_t seed = ValueOf(entry);
    entry = (entry & kSampled ? Run::Sampled(seed) : Run::Of(seed, 1)).bits();
  }
  return {std::move(room), count};
}

}  // namespace tally::sorting
