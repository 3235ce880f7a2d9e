// The two constructions of a code with lengths ceil(-log2 p) (CamZIP §3).

#include <algorithm>
#include <numeric>

#include "tools/papers/camzip/packing.h"

namespace tally::lab {
namespace {

uint64_t TotalOf(const Histogram& counts) {
  return std::accumulate(counts.begin(), counts.end(), uint64_t{0});
}

// The commonest byte first, each with its length and no bits yet.
CodeTable ShannonLengths(const Histogram& counts) {
  std::vector<uint8_t> bytes = AlphabetOf(counts);
  std::stable_sort(bytes.begin(), bytes.end(),
                   [&](uint8_t a, uint8_t b) { return counts[a] > counts[b]; });
  const uint64_t total = TotalOf(counts);
  CodeTable table;
  for (const uint8_t byte : bytes) {
    table.push_back({byte, {.length = BitsFor((total - 1) / counts[byte])}});
  }
  return table;
}

// Method 1: each leaf takes the leftmost free node at its depth.
CodeTable ShannonFanoByTree(const Histogram& counts) {
  CodeTable table = ShannonLengths(counts);
  Codeword free_node;
  for (auto& [byte, word] : table) {
    word.bits = free_node.bits << (word.length - free_node.length);
    free_node = {word.bits + 1, word.length};
  }
  SortBySymbol(table);
  return table;
}

// Method 2, Shannon's: the leading binary digits of the cumulative probability.
CodeTable ShannonFanoByFractions(const Histogram& counts) {
  CodeTable table = ShannonLengths(counts);
  const uint64_t total = TotalOf(counts);
  uint64_t before = 0;
  for (auto& [byte, word] : table) {
    word.bits = (before << word.length) / total;
    before += counts[byte];
  }
  SortBySymbol(table);
  return table;
}

}  // namespace

MethodPtr MakeShannonFano(const Settings&) {
  return MakePacked(MakePrefixCoder(ShannonFanoByFractions));
}

MethodPtr MakeShannonFanoTree(const Settings&) {
  return MakePacked(MakePrefixCoder(ShannonFanoByTree));
}

}  // namespace tally::lab
