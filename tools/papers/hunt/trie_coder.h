// The counting trie as a codec (Hunt §5.2, §7.3): the counts of each node's
// followers as bounded partial sums, then a start index for each text.

#pragma once

#include <string>
#include <string_view>

#include "tools/papers/core/coder.h"
#include "tools/papers/hunt/counting_trie.h"

namespace tally::lab {

// What a node's counts are known not to exceed.
enum class TrieBounds {
  kSuffix,  // Hunt's: the counts at its suffix.
  kTight,   // Those, less the counts of earlier nodes with the same suffix.
};

class TrieCoder final : public Coder {
 public:
  explicit TrieCoder(TrieBounds bounds) : bounds_(bounds) {}

  absl::Status Encode(std::string_view text, Encoding& out) const override;
  // Gives the texts end to end.
  absl::Status Decode(BitReader& in, uint32_t size,
                      std::string& text) const override;

  // The reader must know the trie's total. At most 65,536 texts.
  absl::Status Write(const CountingTrie& trie, Encoding& out) const;
  absl::StatusOr<CountingTrie> Read(BitReader& in, uint32_t total) const;

 private:
  TrieBounds bounds_;
};

// Appends all the trie's texts to `out`.
absl::Status SpellAll(const CountingTrie& trie, std::string& out);

}  // namespace tally::lab
