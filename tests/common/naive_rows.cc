#include "tests/common/naive_rows.h"

#include <algorithm>
#include <string_view>
#include <tuple>
#include <utility>

namespace tally::test {

Rows NaiveRows(const std::vector<std::string>& pieces, uint32_t stride_shift) {
  struct Prefix {
    std::string_view backwards;
    char next = 0;
    int window = -1;  // The one that it ends, if any.
  };
  Rows rows{.samples = {stride_shift}};
  std::vector<std::string> reversed;
  reversed.reserve(pieces.size());
  std::vector<Prefix> prefixes;
  for (const std::string& piece : pieces) {
    rows.lengths.push_back(piece.size());
    const std::string_view backwards =
        reversed.emplace_back(piece.rbegin(), piece.rend());
    prefixes.push_back({.next = piece[0]});
    uint16_t newlines = 0;
    for (size_t length = 1; length <= piece.size(); ++length) {
      prefixes.push_back(
          {backwards.substr(piece.size() - length), piece[length]});
      newlines += piece[length - 1] == '\n';
      if (length % (1U << stride_shift) == 0 || length == piece.size()) {
        prefixes.back().window = rows.samples.newlines.size();
        rows.samples.newlines.push_back(std::exchange(newlines, 0));
      }
    }
  }
  std::stable_sort(prefixes.begin(), prefixes.end(),
                   [](const Prefix& a, const Prefix& b) {
                     return a.backwards < b.backwards;
                   });
  rows.bytes = Buffer<uint8_t>(prefixes.size());
  rows.samples.rows.resize(rows.samples.newlines.size());
  for (size_t row = 0; row < prefixes.size(); ++row) {
    const Prefix& prefix = prefixes[row];
    rows.bytes[row] = prefix.next;
    if (prefix.window >= 0) rows.samples.rows[prefix.window] = row;
  }
  return rows;
}

Buffer<char> JoinPieces(const std::vector<std::string>& pieces) {
  size_t size = 0;
  for (const std::string& piece : pieces) size += piece.size();
  Buffer<char> text(size);
  char* next = text.data();
  for (const std::string& piece : pieces) {
    next += piece.copy(next, piece.size());
  }
  return text;
}

Rows SortPieces(const std::vector<std::string>& pieces, uint32_t stride_shift) {
  std::vector<uint32_t> lengths;
  lengths.reserve(pieces.size());
  for (const std::string& piece : pieces) lengths.push_back(piece.size());
  return SortRows(JoinPieces(pieces), std::move(lengths), stride_shift);
}

testing::AssertionResult SameRows(const Rows& actual, const Rows& expected) {
  if (actual.lengths != expected.lengths) {
    return testing::AssertionFailure() << "the lengths differ";
  }
  const auto [a, b] =
      std::mismatch(actual.bytes.begin(), actual.bytes.end(),
                    expected.bytes.begin(), expected.bytes.end());
  if (a != actual.bytes.end() || b != expected.bytes.end()) {
    return testing::AssertionFailure()
           << "the bytes differ at row " << a - actual.bytes.begin() << " of "
           << expected.bytes.size();
  }
  if (actual.samples != expected.samples) {
    return testing::AssertionFailure() << "the samples differ";
  }
  return testing::AssertionSuccess();
}

LineRows SortLinesOf(const std::vector<std::string>& pieces) {
  std::vector<uint32_t> lengths;
  lengths.reserve(pieces.size());
  for (const std::string& piece : pieces) lengths.push_back(piece.size());
  return SortLines(JoinPieces(pieces), lengths);
}

testing::AssertionResult SameRows(const LineRows& actual,
                                  const LineRows& expected) {
  if (actual.lengths != expected.lengths) {
    return testing::AssertionFailure() << "the lengths differ";
  }
  if (!std::ranges::equal(actual.bytes, expected.bytes)) {
    return testing::AssertionFailure() << "the bytes differ";
  }
  if (actual.end_rows != expected.end_rows) {
    return testing::AssertionFailure() << "the end rows differ";
  }
  return testing::AssertionSuccess();
}

}  // namespace tally::test
