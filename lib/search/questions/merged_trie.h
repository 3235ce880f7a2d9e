// The counting trie of all the live members below one prefix, made by adding
// the counts of an aggregation's terms as it is walked (Hunt, section 3.1).

#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/container/inlined_vector.h"
#include "lib/search/questions/aggregate.h"
#include "lib/search/questions/line_joiner.h"
#include "lib/search/questions/trie_term.h"

namespace tally {

// One string, in each term that has it.
struct MergedNode {
  uint64_t count = 0;
  absl::InlinedVector<TermNode, 1> parts;
};

struct MergedEdge {
  uint8_t byte = 0;
  MergedNode child;
};

class MergedTrie final : private Aggregator {
 public:
  // `prefix` is the pattern of `bounds`, and counts are right only within
  // those, and up to the first of `delimiters`, which must outlive the trie.
  // ResourceExhausted if the text that has no index does not fit in memory.
  static absl::StatusOr<std::unique_ptr<MergedTrie>> Open(
      const ArchiveList& archives, std::string prefix,
      const StringBounds& bounds, std::span<const std::string> delimiters,
      const Resources& resources);

  // An empty prefix is also counted once for each piece of a trie.
  const MergedNode& root() const { return root_; }
  // If so, the children of a newline cost much more than others.
  bool has_line_tries() const { return !joiners_.empty(); }

  // Replaces `edges` with the children that occur, by byte, of the node that
  // `path` leads to from the root. Calls may run at once if neither node lies
  // below the other.
  absl::Status Children(const MergedNode& node, std::string_view path,
                        std::vector<MergedEdge>& edges);

 private:
  MergedTrie(std::string prefix, const StringBounds& bounds,
             std::span<const std::string> delimiters,
             const Resources& resources)
      : prefix_(std::move(prefix)),
        bounds_(bounds),
        memory_(resources.memory),
        join_context_(bounds, delimiters, resources) {}

  absl::StatusOr<std::optional<Matches>> AddTrie(
      const WeightedTrie& term) override;
  absl::Status AddTexts(std::span<const WeightedText> terms) override;
  absl::StatusOr<std::optional<Matches>> AddLineTrie(const WeightedTrie& term);
  void AddToRoot(TermNode part);
  // The parts of a node that ends with a newline, with those in line tries
  // replaced by ones that have children.
  absl::StatusOr<std::vector<TermNode>> JoinLines(const MergedNode& node,
                                                  std::string_view path);
  void SharePageCache() const;

  const std::string prefix_;
  const StringBounds bounds_;
  const uint64_t memory_;
  JoinContext join_context_;

  std::mutex mutex_;  // Guards the rest until all terms are in.
  std::deque<TrieTerm> terms_;
  std::deque<LineJoiner> joiners_;
  std::map<Weight, TrieTerm> text_terms_;
  uint64_t text_bytes_ = 0;
  MergedNode root_;
};

}  // namespace tally
