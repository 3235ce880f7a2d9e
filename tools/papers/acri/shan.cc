// Acri's SHAN(n). The text is cut into blocks of n bits. The k commonest are
// the typical set, sent as a 0 and an index, and the others as a 1 and
// themselves.
//
// The file has the size of his Appendix A's: a header of 12 bytes, then 64-bit
// words. But its header gives k 48 bits and leaves out the number of blocks,
// which follows from the size, and its last word is in the order of the others.

#include <algorithm>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "tools/papers/core/coder.h"

namespace tally::lab {
namespace {

constexpr uint64_t kShanMagic = 'S';
constexpr uint64_t kShanHeaderBits = 96;

// How k is chosen.
enum class ShanRule {
  kProgram,      // A power of two, with table entries as cheap as indexes.
  kPowersOfTwo,  // The same, at the entries' true cost.
  kAnySize,      // Algorithm 1.
  kGiven,
};

int IndexBits(uint64_t k) { return k == 0 ? 0 : BitsFor(k - 1); }

// The last word is written even when it is empty.
uint64_t ShanPadding(uint64_t position) {
  return 64 - (position - kShanHeaderBits) % 64;
}

class ShanCoder final : public Coder {
 public:
  ShanCoder(uint32_t block_bits, ShanRule rule, uint64_t given_k = 0)
      : block_bits_(static_cast<int>(block_bits)),
        rule_(rule),
        given_k_(given_k) {}

  absl::Status Encode(std::string_view text, Encoding& out) const override {
    const uint64_t blocks = BlocksIn(text.size());
    const std::vector<BlockCount> commonest = CountBlocks(text);
    const uint64_t k = ChooseK(commonest, blocks);
    BitWriter& bits = out.bits;
    bits.Write(kShanMagic, 8);
    bits.Write(block_bits_, 8);
    bits.Write(k, 48);
    bits.Write(text.size(), 32);
    absl::flat_hash_map<uint64_t, uint64_t> indexes;
    for (uint64_t index = 0; index < k; ++index) {
      bits.Write(commonest[index].block, block_bits_);
      indexes[commonest[index].block] = index;
    }
    BitReader in(text);  // It pads with zeros.
    for (uint64_t i = 0; i < blocks; ++i) {
      const uint64_t block = in.Read(block_bits_);
      if (const auto found = indexes.find(block); found != indexes.end()) {
        bits.Write(found->second, 1 + IndexBits(k));
      } else {
        bits.Write(1, 1);
        bits.Write(block, block_bits_);
      }
    }
    out.padding_bits = ShanPadding(bits.size());
    bits.WriteRun(false, out.padding_bits);
    out.notes.Add("typical_count", k);
    out.notes.Add("blocks", blocks);
    out.notes.Add("distinct_blocks", commonest.size());
    return absl::OkStatus();
  }

  absl::Status Decode(BitReader& in, uint32_t size,
                      std::string& text) const override {
    const bool known =
        in.Read(8) == kShanMagic && std::cmp_equal(in.Read(8), block_bits_);
    const uint64_t k = in.Read(48);
    if (!known || in.Read(32) != size || k * block_bits_ > in.remaining()) {
      return Malformed("bad SHAN header");
    }
    std::vector<uint64_t> typical(k);
    for (uint64_t& block : typical) block = in.Read(block_bits_);
    BitWriter blocks;
    for (uint64_t left = BlocksIn(size); left > 0 && in.ok(); --left) {
      if (in.Read(1) == 1) {
        blocks.Write(in.Read(block_bits_), block_bits_);
      } else if (const uint64_t index = in.Read(IndexBits(k)); index < k) {
        blocks.Write(typical[index], block_bits_);
      } else {
        in.Fail();
      }
    }
    in.Skip(ShanPadding(in.position()));
    text = blocks.Bytes().substr(0, size);
    return absl::OkStatus();
  }

 private:
  struct BlockCount {
    uint64_t block = 0;
    uint64_t count = 0;
  };

  // The text is padded to whole words, and then to whole blocks.
  uint64_t BlocksIn(uint64_t size) const {
    return ((size + 7) / 8 * 64 + block_bits_ - 1) / block_bits_;
  }

  // The commonest first. A hash table stands for his AVL tree and heap.
  std::vector<BlockCount> CountBlocks(std::string_view text) const {
    absl::flat_hash_map<uint64_t, uint64_t> table;
    BitReader in(text);
    for (uint64_t left = BlocksIn(text.size()); left > 0; --left) {
      ++table[in.Read(block_bits_)];
    }
    std::vector<BlockCount> counts;
    counts.reserve(table.size());
    for (const auto& [block, count] : table) counts.push_back({block, count});
    std::sort(counts.begin(), counts.end(), [](BlockCount a, BlockCount b) {
      return std::pair(b.count, a.block) < std::pair(a.count, b.block);
    });
    return counts;
  }

  uint64_t ChooseK(const std::vector<BlockCount>& commonest,
                   uint64_t blocks) const {
    const uint64_t distinct = commonest.size();
    if (rule_ == ShanRule::kGiven) return std::min(given_k_, distinct);
    uint64_t best_k = distinct;  // If there are too few for any other.
    uint64_t best_bits = UINT64_MAX;
    uint64_t typical = 0;
    for (uint64_t k = 1; k <= distinct; ++k) {
      typical += commonest[k - 1].count;
      const bool doubled = k > 1 && k < distinct && std::has_single_bit(k);
      if (!doubled && rule_ != ShanRule::kAnySize) continue;
      const uint64_t word = 1 + IndexBits(k);
      const uint64_t entry = rule_ == ShanRule::kProgram ? word : block_bits_;
      const uint64_t bits =
          k * entry + typical * word + (blocks - typical) * (1 + block_bits_);
      if (bits < best_bits) {
        best_bits = bits;
        best_k = k;
      }
    }
    return best_k;
  }

  int block_bits_;
  ShanRule rule_;
  uint64_t given_k_;
};

}  // namespace

MethodPtr MakeShan(const Settings& settings) {
  return std::make_unique<ShanCoder>(settings.numbers[0], ShanRule::kProgram);
}

MethodPtr MakeShanBestK(const Settings& settings) {
  return std::make_unique<ShanCoder>(settings.numbers[0],
                                     ShanRule::kPowersOfTwo);
}

MethodPtr MakeShanAnyK(const Settings& settings) {
  return std::make_unique<ShanCoder>(settings.numbers[0], ShanRule::kAnySize);
}

MethodPtr MakeShanGivenK(const Settings& settings) {
  return std::make_unique<ShanCoder>(settings.numbers[0], ShanRule::kGiven,
                                     settings.numbers[1]);
}

}  // namespace tally::lab
