// Huffman codes for the counts so far (CamZIP §7). With a tree for each context
// this is also Trincă's online EAHn (§3). A byte that is new to its tree is
// sent as an escape, whose count stays 1, and eight bits.

#include "tools/papers/core/coder.h"
#include "tools/papers/core/huffman.h"

namespace tally::lab {
namespace {

constexpr uint16_t kEscapeSymbol = 256;

// Keeps its tree optimal by Gallager's swaps.
class UpdatedTree {
 public:
  const HuffmanTree& tree() const { return tree_; }

  void Count(uint8_t byte) {
    if (const auto leaf = tree_.Find(byte)) {
      tree_.Increment(*leaf);
    } else {
      tree_.Add(byte);
    }
  }

 private:
  HuffmanTree tree_{Followers{{kEscapeSymbol, 1}}};
};

// Runs Huffman's algorithm again after every byte.
class RebuiltTree {
 public:
  const HuffmanTree& tree() const { return tree_; }

  void Count(uint8_t byte) {
    CountFollower(byte, counts_);
    tree_ = HuffmanTree(Followers(counts_.rbegin(), counts_.rend()));
  }

 private:
  Followers counts_ = {{kEscapeSymbol, 1}};
  HuffmanTree tree_{counts_};
};

template <typename Adaptive>
class AdaptiveHuffmanCoder final : public Coder {
 public:
  explicit AdaptiveHuffmanCoder(size_t order) : order_(order) {}

  absl::Status Encode(std::string_view text, Encoding& out) const override {
    ContextTable<Adaptive> contexts;
    for (size_t i = 0; i < text.size(); ++i) {
      Adaptive& context = contexts[ContextOf(text.substr(0, i), order_)];
      const HuffmanTree& tree = context.tree();
      const uint8_t byte = text[i];
      if (const auto leaf = tree.Find(byte)) {
        tree.CodewordAt(*leaf).WriteTo(out.bits);
      } else {
        tree.CodewordAt(*tree.Find(kEscapeSymbol)).WriteTo(out.bits);
        out.bits.Write(byte, 8);
      }
      context.Count(byte);
    }
    return absl::OkStatus();
  }

  absl::Status Decode(BitReader& in, uint32_t size,
                      std::string& text) const override {
    text.reserve(size);  // The contexts are views of it.
    ContextTable<Adaptive> contexts;
    while (text.size() < size && in.ok()) {
      Adaptive& context = contexts[ContextOf(text, order_)];
      const uint16_t symbol = context.tree().SymbolAt(context.tree().Read(in));
      const uint8_t byte = symbol == kEscapeSymbol ? in.Read(8) : symbol;
      context.Count(byte);
      text.push_back(static_cast<char>(byte));
    }
    return absl::OkStatus();
  }

 private:
  size_t order_;
};

}  // namespace

MethodPtr MakeAdaptiveHuffman(const Settings&) {
  return std::make_unique<AdaptiveHuffmanCoder<UpdatedTree>>(0);
}

MethodPtr MakeRebuiltHuffman(const Settings&) {
  return std::make_unique<AdaptiveHuffmanCoder<RebuiltTree>>(0);
}

MethodPtr MakeOnlineEah(const Settings& settings) {
  return std::make_unique<AdaptiveHuffmanCoder<UpdatedTree>>(
      settings.numbers[0]);
}

}  // namespace tally::lab
