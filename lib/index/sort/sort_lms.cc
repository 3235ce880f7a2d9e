#include "lib/index/sort/sort_lms.h"

#include <algorithm>
#include <array>
#include <utility>

#include "lib/index/sort/entry.h"
#include "lib/index/sort/lms_substrings.h"

namespace tally::sorting {
namespace {

// Returns the ids in the order of their substrings, with kTied.
Buffer<uint32_t> SortIds(const Dictionary& dictionary, GroupSorter& sorter) {
  Bitmap bounds(dictionary.text.size());
  Bitmap lms_set(dictionary.text.size());
  for (const Dictionary::Substring& substring : dictionary.substrings) {
    bounds.Insert(substring.start);
    bounds.Insert(substring.lms);
    lms_set.Insert(substring.lms);
  }
  Buffer<uint32_t> order(dictionary.substrings.size());
  SortLmsSubstrings(dictionary.text, bounds, lms_set, sorter, order);
  RankLms(lms_set, order);
  return order;
}

// Replaces the ids in `text` by names, and finds the names' buckets. Returns
// where a substring of each name starts in the dictionary.
//
// Substrings that end with a marker may share an id, but each occurrence gets a
// name of its own: the marker's number. Other names come after those.
Buffer<uint32_t> NameSubstrings(Dictionary& dictionary, uint32_t marker_count,
                                GroupSorter& sorter, ReducedText& text) {
  // An id that ends with a marker has this flag and its start for a name.
  constexpr uint32_t kEndsString = 1U << 31;
  struct Usage {
    uint32_t name;
    uint32_t count;
  };
  const Buffer<uint32_t> sorted_ids = SortIds(dictionary, sorter);
  Buffer<uint32_t> starts(marker_count + sorted_ids.size());
  Buffer<Usage> buffer(sorted_ids.size());
  Usage* const usages = buffer.data();
  size_t ending_ids = 0;
  for (; ending_ids < sorted_ids.size(); ++ending_ids) {
    const uint32_t id = ValueOf(sorted_ids[ending_ids]);
    const auto [start, lms] = dictionary.substrings[id];
    if (!dictionary.text.IsMarker(lms)) break;
    usages[id] = {start | kEndsString, 0};
  }
  const auto other_ids = std::span(sorted_ids).subspan(ending_ids);
  text.alphabet = marker_count;
  for (const uint32_t entry : other_ids) {
    usages[ValueOf(entry)] = {text.alphabet, 0};
    starts[text.alphabet] = dictionary.substrings[ValueOf(entry)].start;
    text.alphabet += !(entry & kTied);
  }
  dictionary.substrings = {};

  uint32_t* const names = text.names;
  uint32_t marker = 0;
  ForEachAhead(
      text.size, [=](size_t i) { __builtin_prefetch(usages + names[i]); },
      [&](size_t i) {
        Usage& usage = usages[names[i]];
        ++usage.count;
        names[i] = usage.name;
        if (usage.name & kEndsString) {
          starts[marker] = ValueOf(usage.name);
          names[i] = marker++;
        }
      });
  text.FillMargin();
  dictionary.sampled.ForEach(
      [&](uint32_t rank) { names[rank + 1] |= kSampled; });

  for (uint32_t row = 0; row <= marker_count; ++row)
    text.bucket_starts.Insert(row);
  uint32_t row = marker_count;
  for (const uint32_t entry : other_ids) {
    row += usages[ValueOf(entry)].count;
    if (!(entry & kTied)) text.bucket_starts.Insert(row);
  }
  return starts;
}

// Turns what Yield::kBwt leaves into runs, in place, and counts them.
size_t MakeRuns(const Dictionary& dictionary, const uint32_t* starts,
                std::span<uint32_t> bwt) {
  constexpr size_t kBlock = 4096;
  const BitmapRank sampled_rank(dictionary.sampled);
  std::array<uint32_t, kBlock + 1> firsts;
  std::array<uint32_t, kBlock> values;
  uint32_t* out = bwt.data();
  for (size_t begin = 0; begin < bwt.size(); begin += kBlock) {
    const size_t end = std::min(begin + kBlock, bwt.size());
    size_t count = 0;
    uint32_t previous = ~0U;
    for (size_t row = begin; row < end; ++row) {
      const uint32_t next_name = bwt[row];
      firsts[count] = row;
      values[count] = next_name;
      count += next_name != std::exchange(previous, next_name);
    }
    firsts[count] = end;
    ForEachAhead(
        count,
        [&](size_t i) { __builtin_prefetch(starts + ValueOf(values[i])); },
        [&](size_t i) {
          if (values[i] & kSampled) [[unlikely]] {
            const uint32_t index = sampled_rank(ValueOf(values[i]));
            *out++ = Run::Sampled(dictionary.sampled_starts[index]).bits();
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
  return out - bwt.data();
}

}  // namespace

LmsRuns SortLmsByDictionary(Dictionary& dictionary, uint32_t marker_count,
                            NameBuffer ids, RecursiveSorter& recursion) {
  ReducedText text{ids.data(), ids.size(), 0, Bitmap(ids.size())};
  const Buffer<uint32_t> starts =
      NameSubstrings(dictionary, marker_count, recursion.sorter(), text);
  Buffer<uint32_t> work(text.size + RecursiveSorter::kWorkMargin);
  recursion.SortNames(text, Output::kBwt, work);
  work.Shorten(MakeRuns(dictionary, starts.data(), {work.data(), text.size}));
  return {std::move(work), text.size, marker_count};
}

LmsRuns SortLmsDirectly(const ByteText& text, const Bitmap& lms_set,
                        std::span<const uint32_t> samples, NameBuffer names,
                        RecursiveSorter& recursion) {
  const uint32_t count = names.size();
  Buffer<uint32_t> work(count + RecursiveSorter::kWorkMargin);
  SortLmsSubstrings(text, lms_set, lms_set, recursion.sorter(),
                    {work.data(), count});
  recursion.SortLms(lms_set, count, samples, names.data(), work);
  work.Shorten(count);
  for (uint32_t& entry : work) {
    const uint32_t lms = ValueOf(entry);
    entry = (entry & kSampled ? Run::Sampled(lms) : Run::Of(lms, 1)).bits();
  }
  return {std::move(work), count, text.string_count()};
}

}  // namespace tally::sorting
