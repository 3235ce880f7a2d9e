#include "lib/index/sort/rows.h"

#include <algorithm>
#include <utility>

namespace tally {
namespace {

size_t WindowsOfPiece(uint32_t length, uint32_t stride_shift) {
  return ((length - 1) >> stride_shift) + 1;
}

}  // namespace

std::vector<uint32_t> Rows::EndRows() const {
  std::vector<uint32_t> ends;
  ends.reserve(lengths.size());
  size_t windows = 0;
  for (const uint32_t length : lengths) {
    windows += WindowsOfPiece(length, samples.stride_shift);
    ends.push_back(samples.rows[windows - 1]);
  }
  std::sort(ends.begin(), ends.end());
  return ends;
}

void Rows::WidenStride(uint32_t stride_shift) {
  if (stride_shift <= samples.stride_shift) return;
  const size_t joined = size_t{1} << (stride_shift - samples.stride_shift);
  Samples wide{.stride_shift = stride_shift};
  size_t window = 0;
  for (const uint32_t length : lengths) {
    const size_t piece_end =
        window + WindowsOfPiece(length, samples.stride_shift);
    while (window < piece_end) {
      const size_t end = std::min(window + joined, piece_end);
      uint16_t newlines = 0;
      for (; window < end; ++window) newlines += samples.newlines[window];
      wide.rows.push_back(samples.rows[end - 1]);
      wide.newlines.push_back(newlines);
    }
  }
  samples = std::move(wide);
}

}  // namespace tally
