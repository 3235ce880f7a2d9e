#include "format/huffman.h"

#include <algorithm>

namespace tally::format {

// Package-merge (Larmore and Hirschberg, "A fast algorithm for optimal
// length-limited Huffman codes").
std::vector<uint8_t> CodeLengths(std::span<const uint64_t> counts,
                                 uint32_t max_bits) {
  std::vector<uint32_t> symbols;
  for (uint32_t symbol = 0; symbol < counts.size(); ++symbol) {
    if (counts[symbol] != 0) symbols.push_back(symbol);
  }
  std::vector<uint8_t> lengths(counts.size());
  if (symbols.size() == 1) lengths[symbols[0]] = 1;
  if (symbols.size() <= 1) return lengths;
  std::stable_sort(symbols.begin(), symbols.end(), [&](uint32_t a, uint32_t b) {
    return counts[a] < counts[b];
  });

  // An item is its weight, doubled, plus one if it is a package. Each level
  // holds the symbols, and packages of two items from the level before.
  std::vector<std::vector<uint64_t>> levels(max_bits + 1);
  for (uint32_t level = 1; level <= max_bits; ++level) {
    const std::vector<uint64_t>& before = levels[level - 1];
    std::vector<uint64_t>& items = levels[level];
    items.reserve(2 * symbols.size());
    for (const uint32_t symbol : symbols) items.push_back(counts[symbol] * 2);
    for (size_t i = 0; i + 1 < before.size(); i += 2) {
      items.push_back((before[i] / 2 + before[i + 1] / 2) * 2 + 1);
    }
    std::inplace_merge(items.begin(), items.begin() + symbols.size(),
                       items.end());
  }

  size_t chosen = 2 * symbols.size() - 2;
  for (uint32_t level = max_bits; level >= 1; --level) {
    size_t packages = 0;
    for (size_t i = 0; i < chosen; ++i) packages += levels[level][i] % 2;
    for (size_t i = 0; i < chosen - packages; ++i) ++lengths[symbols[i]];
    chosen = 2 * packages;
  }
  return lengths;
}

}  // namespace tally::format
