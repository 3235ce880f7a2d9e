// Induced sorting (Nong, Zhang and Chan, "Two efficient algorithms for linear
// time suffix array construction") of the reversed pieces.

#include <algorithm>
#include <numeric>
#include <utility>

#include "lib/sort/rows.h"

namespace tally {
namespace {

using Ints = std::vector<int32_t>;

// `text` ends with its only 0.
Ints SortSuffixes(const Ints& text, int32_t alphabet) {
  const auto size = static_cast<int32_t>(text.size());
  if (size == 1) return {0};
  std::vector<uint8_t> small(size, 1);
  for (int32_t i = size - 2; i >= 0; --i) {
    small[i] = text[i] < text[i + 1] + small[i + 1];
  }
  const auto is_seed = [&](int32_t i) {
    return i > 0 && small[i] > small[i - 1];
  };
  Ints starts(alphabet + 1);
  for (const int32_t symbol : text) ++starts[symbol + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  Ints order;
  const auto induce = [&](const Ints& seeds) {
    order.assign(size, 0);
    Ints next = starts;
    for (size_t i = seeds.size(); i-- > 0;) {
      order[--next[text[seeds[i]] + 1]] = seeds[i];
    }
    next = starts;
    for (int32_t i = 0; i < size; ++i) {
      const int32_t p = order[i] - 1;
      if (p >= 0 && !small[p]) order[next[text[p]]++] = p;
    }
    next = starts;
    for (int32_t i = size; i-- > 0;) {
      const int32_t p = order[i] - 1;
      if (p >= 0 && small[p]) order[--next[text[p] + 1]] = p;
    }
  };
  Ints seeds;
  for (int32_t i = 1; i < size; ++i) {
    if (is_seed(i)) seeds.push_back(i);
  }
  induce(seeds);
  const auto same = [&](int32_t a, int32_t b) {
    for (int32_t i = 0; text[a + i] == text[b + i]; ++i) {
      if (i > 0 && is_seed(a + i)) return is_seed(b + i);
    }
    return false;
  };
  Ints names(size / 2 + 1);
  int32_t name = 0;
  int32_t previous = size - 1;
  for (const int32_t p : order) {
    if (!is_seed(p) || p == previous) continue;
    name += !same(p, previous);
    names[p / 2] = name;
    previous = p;
  }
  Ints reduced;
  for (const int32_t p : seeds) reduced.push_back(names[p / 2]);
  Ints sorted = SortSuffixes(reduced, name + 1);
  for (int32_t& p : sorted) p = seeds[p];
  induce(sorted);
  return order;
}

}  // namespace

Rows SortRows(Buffer<char> text, std::vector<uint32_t> lengths,
              uint32_t stride_shift) {
  const auto pieces = static_cast<int32_t>(lengths.size());
  const size_t size = text.size() + pieces;
  Rows rows{.bytes = Buffer<uint8_t>(size), .samples = {stride_shift}};
  Ints symbols(size + 1);
  Ints windows(size, -1);
  size_t position = size;
  const char* byte = text.data();
  for (int32_t piece = 0; piece < pieces; ++piece) {
    symbols[--position] = piece + 1;
    uint16_t newlines = 0;
    for (uint32_t done = 1; done <= lengths[piece]; ++done, ++byte) {
      symbols[--position] = pieces + 1 + static_cast<uint8_t>(*byte);
      newlines += *byte == '\n';
      if (done % (1U << stride_shift) == 0 || done == lengths[piece]) {
        windows[position] = rows.samples.newlines.size();
        rows.samples.newlines.push_back(std::exchange(newlines, 0));
      }
    }
  }
  rows.samples.rows.resize(rows.samples.newlines.size());
  const Ints order = SortSuffixes(symbols, pieces + 257);
  for (size_t row = 0; row < size; ++row) {
    const int32_t p = order[row + 1];
    rows.bytes[row] = p == 0 ? 0 : std::max(symbols[p - 1] - pieces - 1, 0);
    if (windows[p] >= 0) rows.samples.rows[windows[p]] = row;
  }
  rows.lengths = std::move(lengths);
  return rows;
}

uint64_t SortMemory(uint64_t text_bytes) { return 6 * text_bytes; }

}  // namespace tally
