// The Burrows-Wheeler transform (BWT) of a segment, before it is coded.
//
// It is the BWT of the reversed strings, so that an FM-index extends a pattern
// to the right. Each prefix of each string, from the empty one to the whole, is
// a row. Rows are in colexicographic order: by their last byte, then the byte
// before it, and so on. One that runs out first comes first, and equal prefixes
// go by string. So the empty prefix of string i is row i, and the prefixes that
// end with a pattern are consecutive rows: its interval, or Hunt's node.

#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "lib/support/base/buffer.h"

namespace tally {

// Each piece is cut, from its start, into windows of 2^stride_shift bytes, the
// last perhaps shorter. A sample stands at the end of each window, so a piece's
// last sample is its end row: the one that no byte follows.
struct Samples {
  uint32_t stride_shift = 0;
  // For each window, in the order of the text:
  std::vector<uint32_t> rows;      // The row at its end.
  std::vector<uint16_t> newlines;  // How many '\n' it holds.

  friend bool operator==(const Samples&, const Samples&) = default;
};

// The BWT whose strings are the pieces.
struct Rows {
  std::vector<uint32_t> lengths;  // Of the pieces. None is empty.
  Buffer<uint8_t> bytes;  // The byte that follows each row; 0 at an end row.
  Samples samples;

  // In ascending order.
  std::vector<uint32_t> EndRows() const;
  // Drops samples to reach a stride no narrower than the present one.
  void WidenStride(uint32_t stride_shift);
};

// The BWT whose strings are the lines of the pieces, without their newlines. A
// line ends with '\n' or at the end of its piece. Row i is the start of line i.
struct LineRows {
  std::vector<uint32_t> lengths;  // Of the pieces. None is empty.
  // The byte that follows each row: '\n' after a whole line; 0 at an end row.
  Buffer<uint8_t> bytes;
  // The whole lines that end their pieces without a newline, ascending.
  std::vector<uint32_t> end_rows;
};

// Called after each stage with about what percentage of a segment is built.
using Milestone = std::function<void(int percent)>;

// Sorts the rows of the pieces that lie end to end in `text`, within the limits
// of a segment, on one thread. The time is linear, but for a logarithmic factor
// on contrived texts. Takes the text so as to free it early. `stride_shift` is
// at most 15.
Rows SortRows(
    Buffer<char> text, std::vector<uint32_t> lengths, uint32_t stride_shift,
    const Milestone& passed = [](int) {});

// The same for the pieces' lines, however many they are.
LineRows SortLines(
    Buffer<char> text, std::vector<uint32_t> lengths,
    const Milestone& passed = [](int) {});

// The most that SortLines holds at once, its text and result included, and
// SortRows with a `stride_shift` of 8 or more. Ordinary text takes about half.
uint64_t SortMemory(uint64_t text_bytes);

}  // namespace tally
