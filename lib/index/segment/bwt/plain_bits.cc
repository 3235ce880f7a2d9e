#include "lib/index/segment/bwt/plain_bits.h"

#include <algorithm>
#include <bit>
#include <span>
#include <vector>

#include "format/page_kernels.h"

namespace tally {

size_t PlainBits::RoomFor(uint32_t rows) {
  const size_t size = PlainBits(nullptr, rows).size_;
  const size_t table_bytes =
      (size + kWindow) * sizeof(uint32_t) + 2 * size * sizeof(uint16_t);
  return size + (table_bytes - 1) / sizeof(RankBlock) + 1;
}

bool PlainBits::Expand(const format::Page& page, uint32_t node, RankBlock* room,
                       Shifts& shifts) {
  const uint32_t rows = page.node_rows(node);
  const PlainBits plain(room, rows);
  const uint32_t size = plain.size_;
  thread_local std::vector<uint64_t> words;
  words.resize(std::max<size_t>(words.size(), size * RankBlock::kWords));
  if (!page.NodeBits(node, {words.data(), rows / 64 + 1}).ok()) return false;

  auto* const counts = const_cast<uint32_t*>(plain.ones_before());
  format::WithActiveIsa([&, bits = words.data()] {
    for (uint32_t i = 0, ones = 0; i < size; ++i) {
      counts[i] = ones;
      room[i].Assign(std::span<const uint64_t, RankBlock::kWords>(
                         bits + i * RankBlock::kWords, RankBlock::kWords),
                     ones);
    }
  });
  const uint32_t ones = page.node_ones(node);
  std::fill_n(counts + size, kWindow, ones);

  for (const uint32_t bit : {0, 1}) {
    const uint32_t last = (bit != 0 ? ones : rows - ones) - 1;
    const uint32_t shift = shifts[bit] = std::bit_width(last / size);
    auto* const samples = const_cast<uint16_t*>(plain.samples()) + bit * size;
    // Each block claims the first sample that is not before it, and later
    // samples inherit that. A loop over each block's samples would mispredict.
    std::fill_n(samples, size, 0);
    for (uint32_t i = 0; i < size; ++i) {
      const uint32_t first =
          (Count(bit, i, counts[i]) + (1U << shift) - 1) >> shift;
      if (first >= size) break;
      samples[first] = i;
    }
    for (uint32_t i = 0, most = 0; i < size; ++i) {
      samples[i] = most = std::max<uint32_t>(most, samples[i]);
    }
  }
  return true;
}

}  // namespace tally
