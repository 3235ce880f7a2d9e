// Induced sorting (Nong, Zhang and Chan, "Two efficient algorithms for linear
// time suffix array construction"), mirrored to sort prefixes:
//
//  1. Cut the text at its seeds into phrases (seeds.h).
//  2. Name each phrase by its place in their order (byte_seeds.h, phrases.h).
//     Usually only a few distinct ones need sorting (dictionary.h).
//  3. Sort the prefixes of the text of names, at most half as long, which sorts
//     the seeds: by these same steps (levels.h, induce_names.h), or directly
//     once most names are rare (refine.h).
//  4. Induce all rows from the sorted seeds (induce_bytes.h).

#include "lib/index/sort/sort_rows.h"

#include <algorithm>
#include <optional>
#include <span>
#include <utility>

#include "lib/index/sort/byte_seeds.h"
#include "lib/index/sort/dictionary.h"
#include "lib/index/sort/induce_bytes.h"
#include "lib/index/sort/levels.h"
#include "lib/index/sort/run.h"
#include "lib/index/sort/seeds.h"
#include "lib/index/sort/text.h"

namespace tally {
namespace sorting {
namespace {

// What SortMemory allows for each row, and for what does not grow with them:
// markers, small tables, and the rounding of buffers to huge pages.
constexpr uint64_t kBytesPerRow = 6;
constexpr uint64_t kFixedBytes = 24 << 20;

// Seeds are at most half the rows, so all that is needed takes less than
// kBytesPerRow. What is left goes to the parts that can do without.
Budget DivideMemory(uint64_t rows, uint64_t seeds) {
  constexpr uint64_t kSmallSorter = 1 << 16;
  const uint64_t group_entries =
      std::clamp<uint64_t>(std::min(seeds, std::max(rows / 64, kSmallSorter)),
                           2, GroupSorter::kMaxCapacity);
  const uint64_t names = seeds * sizeof(uint32_t);
  const uint64_t room = names;
  const uint64_t digest = rows;
  // With the lists of samples: of the text, and of all levels together.
  const uint64_t text_bitmaps = rows * 3 / 8;
  const uint64_t all_bitmaps = rows * 5 / 8;
  const uint64_t sorter = rows / 64 * GroupSorter::kBytesPerEntry;
  const uint64_t rest = (kBytesPerRow - 1) * rows - names;
  return {.group_entries = static_cast<uint32_t>(group_entries),
          .dictionary_bytes = rest - text_bitmaps - digest,
          .bucket_bytes = rest - all_bitmaps - sorter - room};
}

// Returns the samples' positions, and counts the newlines in their windows.
std::vector<uint32_t> PlaceSamples(const ByteText& text, Samples& samples) {
  const uint32_t stride = 1U << samples.stride_shift;
  const std::span<const uint32_t> markers = text.marker_positions();
  std::vector<uint32_t> positions;
  positions.reserve(text.size() / stride + text.piece_count());
  samples.newlines.reserve(positions.capacity());
  for (uint32_t piece = 0; piece < text.piece_count(); ++piece) {
    const uint32_t piece_end = markers[piece + 1];
    for (uint32_t at = markers[piece] + 1; at < piece_end; at += stride) {
      const uint32_t end = std::min(at + stride, piece_end);
      uint16_t newlines = 0;
      for (const uint8_t byte : std::span(text.data() + at, end - at)) {
        newlines += byte == '\n';
      }
      positions.push_back(end - 1);
      samples.newlines.push_back(newlines);
    }
  }
  samples.rows.resize(positions.size());
  return positions;
}

// May replace the text, and the positions of its samples, by a digest.
SeedRuns SortByteSeeds(const std::optional<Budget>& given_budget,
                       ByteText& text, std::vector<uint32_t>& samples,
                       const Milestone& passed) {
  Bitmap seeds = FindSeeds(text);
  const uint32_t count = seeds.Count();
  const Budget budget = given_budget.value_or(DivideMemory(text.size(), count));
  Levels levels(budget.group_entries, budget.bucket_bytes);
  NameBuffer names(count);
  passed(10);
  std::optional<Dictionary> dictionary;
  if (count > 1) {
    dictionary = BuildDictionary(text, seeds, samples, budget.dictionary_bytes,
                                 {names.data(), count});
  }
  passed(20);
  if (!dictionary) {
    return SortSeedsDirectly(text, seeds, samples, std::move(names), levels);
  }
  text = {};
  seeds = {};
  SeedRuns runs = SortSeedsByDictionary(*dictionary, std::move(names), levels);
  text = std::move(dictionary->digest);
  samples = std::move(dictionary->samples);
  return runs;
}

Rows Sort(const std::optional<Budget>& budget, Buffer<char> pieces,
          std::vector<uint32_t> lengths, uint32_t stride_shift,
          const Milestone& passed) {
  Rows rows{.lengths = std::move(lengths), .samples = {stride_shift}};
  if (rows.lengths.empty()) return rows;
  ByteText text = ByteText::Join({pieces.data(), pieces.size()}, rows.lengths);
  pieces = {};
  std::vector<uint32_t> samples = PlaceSamples(text, rows.samples);
  const ByteCounts counts = CountBytes(text);
  SeedRuns seeds = SortByteSeeds(budget, text, samples, passed);
  passed(65);
  rows.bytes =
      InduceBytes(text, counts, std::move(seeds), samples, rows.samples.rows);
  passed(85);
  return rows;
}

}  // namespace

Rows SortRowsWithin(const Budget& budget, Buffer<char> text,
                    std::vector<uint32_t> lengths, uint32_t stride_shift) {
  return Sort(budget, std::move(text), std::move(lengths), stride_shift,
              [](int) {});
}

}  // namespace sorting

Rows SortRows(Buffer<char> text, std::vector<uint32_t> lengths,
              uint32_t stride_shift, const Milestone& passed) {
  return sorting::Sort(std::nullopt, std::move(text), std::move(lengths),
                       stride_shift, passed);
}

uint64_t SortMemory(uint64_t text_bytes) {
  return sorting::kBytesPerRow * text_bytes + sorting::kFixedBytes;
}

}  // namespace tally
