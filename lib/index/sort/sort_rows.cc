// SA-IS (Nong, Zhang and Chan, "Two efficient algorithms for linear time suffix
// array construction"), mirrored to sort prefixes, and giving the BWT directly:
//
//  1. Find the LMS prefixes, which cut the text into LMS substrings (lms.h).
//  2. Name each substring by its rank (sort_lms.h, lms_substrings.h). Usually
//     only a few distinct ones need sorting (dictionary.h).
//  3. Sort the reduced text of names, at most half as long, which sorts the LMS
//     prefixes: by these same steps (recursion.h, induce_names.h), or by prefix
//     doubling once most names are rare (refine.h).
//  4. Induce the BWT from the sorted LMS prefixes (induce_bytes.h).

#include "lib/index/sort/sort_rows.h"

#include <algorithm>
#include <optional>
#include <span>
#include <utility>

#include "lib/index/sort/dictionary.h"
#include "lib/index/sort/induce_bytes.h"
#include "lib/index/sort/line_text.h"
#include "lib/index/sort/lms.h"
#include "lib/index/sort/recursion.h"
#include "lib/index/sort/run.h"
#include "lib/index/sort/sort_lms.h"
#include "lib/index/sort/text.h"

namespace tally {
namespace sorting {
namespace {

// What SortMemory allows for each row, and for what does not grow with them:
// markers, small tables, and the rounding of buffers to huge pages.
constexpr uint64_t kBytesPerRow = 6;
constexpr uint64_t kFixedBytes = 24 << 20;

// At most half the rows are LMS, so the arrays that are always needed take less
// than kBytesPerRow. The rest goes to the parts that have a fallback.
Budget DivideMemory(uint64_t rows, uint64_t lms_count, uint64_t markers) {
  constexpr uint64_t kSmallSorter = 1 << 16;
  const uint64_t group_entries = std::clamp<uint64_t>(
      std::min(lms_count, std::max(rows / 64, kSmallSorter)), 2,
      GroupSorter::kMaxCapacity);
  const uint64_t names = lms_count * sizeof(uint32_t);
  const uint64_t work = names;
  const uint64_t dictionary_text = rows;
  // With the lists of samples: of the text, and of all levels together.
  const uint64_t text_bitmaps = rows * 3 / 8;
  const uint64_t all_bitmaps = rows * 5 / 8;
  const uint64_t sorter = rows / 64 * GroupSorter::kBytesPerEntry;
  const uint64_t rest = (kBytesPerRow - 1) * rows - names;
  Budget budget{.group_entries = static_cast<uint32_t>(group_entries),
                .bucket_bytes = rest - all_bitmaps - sorter - work};
  // With a dictionary, each marker has a name, and so a bucket and a start.
  const uint64_t starts = markers * sizeof(uint32_t);
  if (2 * starts < budget.bucket_bytes) {
    budget.dictionary_bytes = (rest - text_bitmaps - dictionary_text) *
                              (budget.bucket_bytes - 2 * starts) /
                              budget.bucket_bytes;
    budget.bucket_bytes -= starts;
  }
  return budget;
}

// Returns the samples' positions, and counts the newlines in their windows.
std::vector<uint32_t> PlaceSamples(const ByteText& text,
                                   std::span<const uint32_t> lengths,
                                   Samples& samples) {
  const uint32_t stride = 1U << samples.stride_shift;
  std::vector<uint32_t> positions;
  positions.reserve(text.size() / stride + text.string_count());
  samples.newlines.reserve(positions.capacity());
  uint32_t piece_end = 0;
  for (const uint32_t length : lengths) {
    const uint32_t piece_begin = piece_end + 1;
    piece_end = piece_begin + length;
    for (uint32_t at = piece_begin; at < piece_end; at += stride) {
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

// May replace the text, and the positions of its samples, by a dictionary's.
LmsRuns SortByteLms(const std::optional<Budget>& given_budget, ByteText& text,
                    std::vector<uint32_t>& samples, const Milestone& passed) {
  Bitmap lms_set = FindLms(text);
  const uint32_t count = lms_set.Count();
  const Budget budget = given_budget.value_or(
      DivideMemory(text.size(), count, text.string_count()));
  RecursiveSorter recursion(budget.group_entries, budget.bucket_bytes);
  NameBuffer names(count);
  passed(10);
  std::optional<Dictionary> dictionary;
  if (count > 1) {
    dictionary = BuildDictionary(
        text, lms_set, samples, budget.dictionary_bytes, {names.data(), count});
  }
  passed(20);
  if (!dictionary) {
    return SortLmsDirectly(text, lms_set, samples, std::move(names), recursion);
  }
  const uint32_t markers = text.string_count();
  text = {};
  lms_set = {};
  LmsRuns runs =
      SortLmsByDictionary(*dictionary, markers, std::move(names), recursion);
  text = std::move(dictionary->text);
  samples = std::move(dictionary->samples);
  return runs;
}

// See ByteCounts for `start_rows`, and InduceBytes for the samples.
Buffer<uint8_t> BuildBwt(const std::optional<Budget>& budget, ByteText text,
                         uint32_t start_rows, std::vector<uint32_t> samples,
                         std::span<uint32_t> sample_rows,
                         const Milestone& passed) {
  const ByteCounts counts = CountBytes(text, start_rows);
  LmsRuns runs = SortByteLms(budget, text, samples, passed);
  passed(65);
  Buffer<uint8_t> bwt =
      InduceBytes(text, counts, std::move(runs), samples, sample_rows);
  passed(85);
  return bwt;
}

Rows SortAsPieces(const std::optional<Budget>& budget, Buffer<char> pieces,
                  std::vector<uint32_t> lengths, uint32_t stride_shift,
                  const Milestone& passed) {
  Rows rows{.lengths = std::move(lengths), .samples = {stride_shift}};
  if (rows.lengths.empty()) return rows;
  ByteText text = ByteText::Join({pieces.data(), pieces.size()}, rows.lengths);
  pieces = {};
  std::vector<uint32_t> samples =
      PlaceSamples(text, rows.lengths, rows.samples);
  rows.bytes = BuildBwt(budget, std::move(text), rows.lengths.size(),
                        std::move(samples), rows.samples.rows, passed);
  return rows;
}

LineRows SortAsLines(const std::optional<Budget>& budget, Buffer<char> pieces,
                     std::vector<uint32_t> lengths, const Milestone& passed) {
  LineRows rows{.lengths = std::move(lengths)};
  LineText lines = SplitLines({pieces.data(), pieces.size()}, rows.lengths);
  pieces = {};
  if (lines.text.size() == 0) {
    rows.bytes = Buffer<uint8_t>(lines.line_count);
  } else {
    // End rows are found as samples. The last position must be one anyway.
    std::vector<uint32_t> samples = lines.unterminated;
    const uint32_t last = lines.text.size() - 1;
    if (samples.empty() || samples.back() != last) samples.push_back(last);
    rows.end_rows.resize(samples.size());
    rows.bytes = BuildBwt(budget, std::move(lines.text), lines.line_count,
                          std::move(samples), rows.end_rows, passed);
    if (rows.end_rows.size() > lines.unterminated.size()) {
      rows.bytes[rows.end_rows.back()] = '\n';
      rows.end_rows.pop_back();
    }
    std::ranges::sort(rows.end_rows);
  }
  InsertEmptyLines(lines, rows.bytes);
  return rows;
}

}  // namespace

Rows SortRowsWithin(const Budget& budget, Buffer<char> text,
                    std::vector<uint32_t> lengths, uint32_t stride_shift) {
  return SortAsPieces(budget, std::move(text), std::move(lengths), stride_shift,
                      [](int) {});
}

LineRows SortLinesWithin(const Budget& budget, Buffer<char> text,
                         std::vector<uint32_t> lengths) {
  return SortAsLines(budget, std::move(text), std::move(lengths), [](int) {});
}

}  // namespace sorting

Rows SortRows(Buffer<char> text, std::vector<uint32_t> lengths,
              uint32_t stride_shift, const Milestone& passed) {
  return sorting::SortAsPieces(std::nullopt, std::move(text),
                               std::move(lengths), stride_shift, passed);
}

LineRows SortLines(Buffer<char> text, std::vector<uint32_t> lengths,
                   const Milestone& passed) {
  return sorting::SortAsLines(std::nullopt, std::move(text), std::move(lengths),
                              passed);
}

uint64_t SortMemory(uint64_t text_bytes) {
  return sorting::kBytesPerRow * text_bytes + sorting::kFixedBytes;
}

}  // namespace tally
