// Decrementing Huffman (Hunt §3, §5.1). The header holds the exact counts of
// each context's followers. A byte, once coded, comes off its count, so each
// code is optimal for what is still to come.
//
// A context is the bytes at some distances back, in the text read as a cycle.
// The text's last bytes, which are the first one's context, are sent plain.

#include <algorithm>
#include <functional>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "tools/papers/core/coder.h"
#include "tools/papers/core/huffman.h"
#include "tools/papers/hunt/matrix_sums.h"

namespace tally::lab {
namespace {

using TreesByContext = absl::flat_hash_map<uint64_t, HuffmanTree>;

TreesByContext TreesOf(const PatternCounts& counts) {
  TreesByContext trees;
  for (size_t i = 0; i < counts.size();) {
    const uint64_t context = counts[i].pattern >> 8;
    std::vector<SymbolCount> followers;
    for (; i < counts.size() && counts[i].pattern >> 8 == context; ++i) {
      followers.push_back(
          {static_cast<uint8_t>(counts[i].pattern), counts[i].count});
    }
    trees[context] = HuffmanTree(std::move(followers));
  }
  return trees;
}

class DecrementingCoder final : public Coder {
 public:
  explicit DecrementingCoder(std::vector<uint32_t> distances) {
    std::sort(distances.begin(), distances.end(), std::greater());
    if (!distances.empty()) reach_ = distances[0];
    for (const uint32_t distance : distances) {
      offsets_.push_back(reach_ - distance);
    }
    offsets_.push_back(reach_);
  }

  absl::Status Encode(std::string_view text, Encoding& out) const override {
    const size_t coded = CodedBytes(text.size());
    const PatternCounts counts = CountPatterns(text, offsets_);
    WriteCounts(counts, out.bits);
    out.EndHeader();
    out.bits.WriteBytes(text.substr(coded));
    TreesByContext trees = TreesOf(counts);
    for (size_t i = 0; i < coded; ++i) {
      HuffmanTree& tree = trees[ContextAt(text, i)];
      const HuffmanTree::Leaf leaf = *tree.Find(static_cast<uint8_t>(text[i]));
      tree.CodewordAt(leaf).WriteTo(out.bits);
      tree.Decrement(leaf);
    }
    return absl::OkStatus();
  }

  absl::Status Decode(BitReader& in, uint32_t size,
                      std::string& text) const override {
    TreesByContext trees = TreesOf(ReadCounts(in, size));
    const size_t coded = CodedBytes(size);
    text.resize(coded);
    in.ReadBytes(size - coded, text);
    for (size_t i = 0; i < coded; ++i) {
      HuffmanTree* tree = in.ok() ? &trees[ContextAt(text, i)] : nullptr;
      if (tree == nullptr || tree->empty()) {
        text.resize(i);
        return Malformed("the counts or the bits run out");
      }
      const HuffmanTree::Leaf leaf = tree->Read(in);
      text[i] = static_cast<char>(tree->SymbolAt(leaf));
      tree->Decrement(leaf);
    }
    return absl::OkStatus();
  }

 private:
  size_t CodedBytes(size_t size) const { return size - std::min(size, reach_); }

  uint64_t ContextAt(std::string_view text, size_t position) const {
    const size_t wrap = position < reach_ ? text.size() : 0;
    return PatternAt(text, position + wrap - reach_,
                     std::span(offsets_).first(offsets_.size() - 1));
  }

  // Beyond two dimensions the matrix is slow, so the patterns are then halved
  // as one long number.
  int dimensions() const { return static_cast<int>(offsets_.size()); }
  bool uses_matrix() const { return dimensions() == 2; }

  void WriteCounts(const PatternCounts& counts, BitWriter& out) const {
    uses_matrix() ? WriteMatrixSums(counts, dimensions(), out)
                  : WritePartialSums(counts, 8 * dimensions(), out);
  }

  PatternCounts ReadCounts(BitReader& in, uint32_t total) const {
    return uses_matrix() ? ReadMatrixSums(in, dimensions(), total)
                         : ReadPartialSums(in, 8 * dimensions(), total);
  }

  size_t reach_ = 0;               // The greatest distance.
  std::vector<uint32_t> offsets_;  // From there: the context, then the byte.
};

}  // namespace

MethodPtr MakeDecrementing(const Settings& settings) {
  const uint32_t order = settings.numbers.empty() ? 0 : settings.numbers[0];
  std::vector<uint32_t> distances;
  for (uint32_t back = 1; back <= order; ++back) distances.push_back(back);
  return std::make_unique<DecrementingCoder>(std::move(distances));
}

MethodPtr MakeStridedDecrementing(const Settings& settings) {
  return std::make_unique<DecrementingCoder>(settings.numbers);
}

}  // namespace tally::lab
