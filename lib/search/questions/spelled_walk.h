// Walks a trie by characters, branching wherever the text has more than one of
// a character's spellings. The work depends on the spellings that occur, and
// not on how many are possible.

#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <tuple>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "format/status.h"
#include "lib/index/segment/trie.h"
#include "lib/search/pattern/spelling.h"

namespace tally {

// For one thread.
class SpelledWalk {
 public:
  // `trie` must outlive the walk.
  SpelledWalk(const Trie& trie, Spelling spelling, double steps,
              uint64_t memory)
      : trie_(trie),
        spelling_(spelling),
        steps_(steps),
        most_nodes_(1 + memory / 16 / sizeof(Node)) {}

  const Trie& trie() const { return trie_; }

  // Whether it has used up its steps or its memory. Every step then leads
  // nowhere, and what was found is of no use.
  bool exhausted() const { return steps_ < 0; }
  void Spend(double steps) { steps_ -= steps; }

  // Replaces `nodes` with those that any spelling of `character` leads to,
  // ascending and disjoint.
  absl::Status Step(char32_t character, std::vector<Node>& nodes);

 private:
  std::span<const std::string> SpellingsOf(char32_t character);
  absl::StatusOr<Node> Child(Node node, uint8_t byte);
  // `spellings` have the same first `depth` bytes, which led to `node`.
  absl::Status Branch(Node node, std::span<const std::string> spellings,
                      size_t depth);

  const Trie& trie_;
  const Spelling spelling_;
  double steps_;
  const uint64_t most_nodes_;

  absl::flat_hash_map<char32_t, std::vector<std::string>> spellings_;
  // The steps from large nodes, which many strings share.
  absl::flat_hash_map<std::tuple<uint32_t, uint32_t, uint8_t>, Node> known_;
  std::vector<Node> reached_;
  std::vector<Edge> edges_;
};

}  // namespace tally
