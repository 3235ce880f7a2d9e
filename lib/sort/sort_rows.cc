// Induced sorting (Nong, Zhang and Chan, "Two efficient algorithms for linear
// time suffix array construction"), mirrored to sort prefixes:
//
//  1. Cut the text at its seeds into phrases (seeds.h).
//  2. Name each phrase by its place among the distinct ones (dictionary.h, or
//     if there are too many, phrases.h).
//  3. Sort the prefixes of the text of names, at most half as long, which sorts
//     the seeds: by these same steps (levels.h, induce_names.h), or directly
//     once most names are rare (refine.h).
//  4. Induce all rows from the sorted seeds (induce_bytes.h).

#include "lib/sort/sort_rows.h"

#include <algorithm>
#include <optional>
#include <span>
#include <utility>

#include "lib/sort/byte_seeds.h"
#include "lib/sort/dictionary.h"
#include "lib/sort/induce_bytes.h"
#include "lib/sort/levels.h"
#include "lib/sort/seeds.h"
#include "lib/sort/text.h"

namespace tally {
namespace sorting {
namespace {

// What SortMemory allows for each row, and for all that does not grow with
// them.
constexpr uint64_t kBytesPerRow = 6;
constexpr uint64_t kFixedBytes = 24 << 20;

Budget DivideMemory(uint64_t rows, uint64_t seeds) {
  const uint32_t group_entries = std::clamp<uint64_t>(
      std::min(seeds, std::max<uint64_t>(rows / 64, 1 << 16)), 2,
      GroupSorter::kMaxCapacity);
  // The text; its bitmaps, those of all levels below, and the lists of samples;
  // the group sorter; and the names.
  const uint64_t held =
      rows + rows * 5 / 8 + rows / 64 * GroupSorter::kBytesPerEntry + 4 * seeds;
  const uint64_t rest = kBytesPerRow * rows - held;
  return {.group_entries = group_entries,
          .dictionary_bytes = rest - rows / 2,
          .bucket_bytes = rest - std::min(rest, 4 * seeds)};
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

Rows Sort(const std::optional<Budget>& given_budget, Buffer<char> pieces,
          std::vector<uint32_t> lengths, uint32_t stride_shift) {
  Rows rows{.lengths = std::move(lengths), .samples = {stride_shift}};
  if (rows.lengths.empty()) return rows;
  ByteText text = ByteText::Join({pieces.data(), pieces.size()}, rows.lengths);
  pieces = {};
  std::vector<uint32_t> samples = PlaceSamples(text, rows.samples);
  const ByteCounts counts = CountBytes(text);

  Bitmap seeds = FindSeeds(text);
  const uint32_t seed_count = seeds.Count();
  const Budget budget =
      given_budget.value_or(DivideMemory(text.size(), seed_count));
  Buffer<uint32_t> runs;
  {
    Levels levels(budget.group_entries, budget.bucket_bytes);
    NameBuffer names(seed_count);
    std::optional<Dictionary> dictionary =
        seed_count < 2
            ? std::nullopt
            : BuildDictionary(text, seeds, samples, budget.dictionary_bytes,
                              {names.data(), seed_count});
    if (dictionary) {
      text = {};
      seeds = {};
      runs = SortSeedsByDictionary(*dictionary, std::move(names), levels);
      text = std::move(dictionary->digest);
      samples = std::move(dictionary->samples);
    } else {
      runs = SortSeedsDirectly(text, seeds, samples, std::move(names), levels);
      seeds = {};
    }
  }
  rows.bytes = InduceBytes(text, counts, std::move(runs), seed_count, samples,
                           rows.samples.rows);
  return rows;
}

}  // namespace

Rows SortRowsWithin(const Budget& budget, Buffer<char> text,
                    std::vector<uint32_t> lengths, uint32_t stride_shift) {
  return Sort(budget, std::move(text), std::move(lengths), stride_shift);
}

}  // namespace sorting

Rows SortRows(Buffer<char> text, std::vector<uint32_t> lengths,
              uint32_t stride_shift) {
  return sorting::Sort(std::nullopt, std::move(text), std::move(lengths),
                       stride_shift);
}

uint64_t SortMemory(uint64_t text_bytes) {
  return sorting::kBytesPerRow * text_bytes + sorting::kFixedBytes;
}

}  // namespace tally
