// The bits that a text's counts take, in each of Hunt's ways (§6). The text's
// length is taken as known. As in his example, the alphabet starts at the
// text's least byte and, unless its size is given, ends at the greatest.

#include <algorithm>
#include <bit>
#include <numeric>

#include "absl/strings/str_cat.h"
#include "tools/papers/core/coder.h"
#include "tools/papers/hunt/matrix_sums.h"

namespace tally::lab {
namespace {

absl::Status ReportCountBits(const BitWriter& written, Quantities& out) {
  out.Add("bits", written.size());
  out.Add("bytes", written.Bytes().size());
  return absl::OkStatus();
}

absl::Status DescribeEvenCounts(std::string_view text, int width,
                                bool drop_last, Quantities& out) {
  const Histogram counts = HistogramOf(text);
  const std::vector<uint8_t> alphabet = AlphabetOf(counts);
  BitWriter written;
  if (!alphabet.empty()) {
    const int end = alphabet.back() + (drop_last ? 0 : 1);
    for (int byte = alphabet[0]; byte < end; ++byte) {
      written.Write(counts[byte], width);
    }
  }
  return ReportCountBits(written, out);
}

absl::Status DescribeWordCounts(const Settings&, std::string_view text,
                                Quantities& out) {
  return DescribeEvenCounts(text, 32, /*drop_last=*/false, out);
}

template <bool kDropLast>
absl::Status DescribeFixedCounts(const Settings&, std::string_view text,
                                 Quantities& out) {
  return DescribeEvenCounts(text, BitsFor(text.size()), kDropLast, out);
}

absl::Status DescribePartialSums(const Settings& settings,
                                 std::string_view text, Quantities& out) {
  const uint32_t size = settings.numbers[0];
  if (!std::has_single_bit(size)) {
    return absl::InvalidArgumentError("the alphabet is not a power of two");
  }
  const Histogram counts = HistogramOf(text);
  const std::vector<uint8_t> alphabet = AlphabetOf(counts);
  PatternCounts letters;
  for (const uint8_t byte : alphabet) {
    const uint32_t letter = byte - std::min<uint32_t>(alphabet[0], 256 - size);
    if (letter >= size) {
      return absl::InvalidArgumentError(
          absl::StrCat("its bytes span more than ", size, " values"));
    }
    letters.push_back({letter, counts[byte]});
  }
  BitWriter written;
  WritePartialSums(letters, std::countr_zero(size), written);
  return ReportCountBits(written, out);
}

absl::Status DescribeMatrixSums(const Settings& settings, std::string_view text,
                                Quantities& out) {
  const int dimensions = static_cast<int>(settings.numbers[0]);
  std::vector<uint32_t> offsets(dimensions);
  std::iota(offsets.begin(), offsets.end(), 0);
  const PatternCounts counts = CountPatterns(text, offsets);
  BitWriter matrix;
  WriteMatrixSums(counts, dimensions, matrix);
  RETURN_IF_ERROR(ReportCountBits(matrix, out));
  BitWriter flat;
  WritePartialSums(counts, 8 * dimensions, flat);
  out.Add("bits_in_one_dimension", flat.size());
  out.Add("patterns", counts.size());
  return absl::OkStatus();
}

}  // namespace

MethodPtr MakeWordCounts(const Settings& settings) {
  return MakeMeasure(DescribeWordCounts, settings);
}

MethodPtr MakeFixedCounts(const Settings& settings) {
  return MakeMeasure(DescribeFixedCounts<false>, settings);
}

MethodPtr MakeFixedCountsButLast(const Settings& settings) {
  return MakeMeasure(DescribeFixedCounts<true>, settings);
}

MethodPtr MakePartialSums(const Settings& settings) {
  return MakeMeasure(DescribePartialSums, settings);
}

MethodPtr MakeMatrixSums(const Settings& settings) {
  return MakeMeasure(DescribeMatrixSums, settings);
}

}  // namespace tally::lab
