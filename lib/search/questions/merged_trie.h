// The counting trie of all the live members below one prefix, made by adding
// the counts of an aggregation's terms as it is walked (Hunt, section 3.1).

#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/inlined_vector.h"
#include "lib/search/questions/aggregate.h"
#include "lib/search/questions/text_trie.h"

namespace tally {

// One string, in each term that has it.
struct MergedNode {
  struct Part {
    uint32_t term = 0;
    Node node;
  };

  uint64_t count = 0;
  absl::InlinedVector<Part, 1> parts;
};

struct MergedEdge {
  uint8_t byte = 0;
  MergedNode child;
};

class MergedTrie final : private Aggregator {
 public:
  // `prefix` is the pattern of `bounds`, and counts are right only within
  // those. ResourceExhausted if the text that has no index does not fit in
  // memory.
  static absl::StatusOr<std::unique_ptr<MergedTrie>> Open(
      const ArchiveList& archives, std::string prefix,
      const StringBounds& bounds, const Resources& resources);

  // An empty prefix is also counted once for each piece of a trie.
  const MergedNode& root() const { return root_; }

  // Replaces `edges` with the children that occur, by byte, of a node `depth`
  // bytes below the root. Calls may run at once if neither node lies below the
  // other.
  absl::Status Children(const MergedNode& node, size_t depth,
                        std::vector<MergedEdge>& edges);

 private:
  // A trie, or all the texts of one weight.
  struct Term {
    WeightedTrie trie;
    TextTrie texts;
  };

  MergedTrie(std::string prefix, const StringBounds& bounds, uint64_t memory)
      : prefix_(std::move(prefix)), bounds_(bounds), memory_(memory) {}

  absl::StatusOr<std::optional<Matches>> AddTrie(
      const WeightedTrie& term) override;
  absl::Status AddTexts(std::span<const WeightedText> terms) override;
  void AddToRoot(uint32_t term, Node node);
  void SharePageCache() const;

  const std::string prefix_;
  const StringBounds bounds_;
  const uint64_t memory_;

  std::mutex mutex_;  // Guards the rest until all terms are in.
  std::vector<Term> terms_;
  std::map<Weight, uint32_t> text_terms_;
  uint64_t text_bytes_ = 0;
  MergedNode root_;
};

}  // namespace tally
