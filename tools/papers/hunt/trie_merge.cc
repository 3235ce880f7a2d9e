// Merging by adding counts (Hunt §3.1). The two tries are walked in step, as
// each pattern of the sum stands at one node, or none, in each of them.

#include <array>

#include "tools/papers/core/coder.h"
#include "tools/papers/hunt/counting_trie.h"

namespace tally::lab {
namespace {

// One of the two tries, followed through the growth of their sum.
class Addend {
 public:
  explicit Addend(const CountingTrie& trie) : trie_(trie) {}

  void AddFollowers(CountingTrie::NodeId node,
                    std::span<const CountingTrie::Edge> candidates,
                    std::span<uint32_t> counts) {
    const CountingTrie::NodeId own = twins_[node];
    std::span<const CountingTrie::Edge> edges;
    if (own != kAbsent) {
      edges = trie_.EdgesOf(own);
      deepest_[own] = node;
    }
    for (size_t i = 0; i < candidates.size(); ++i) {
      children_[i] = kAbsent;
      if (edges.empty() || edges[0].byte != candidates[i].byte) continue;
      children_[i] = edges[0].target;
      counts[i] += trie_.nodes()[children_[i]].count;
      edges = edges.subspan(1);
    }
  }

  void Branched(size_t candidate) { twins_.push_back(children_[candidate]); }

  void AppendTexts(std::vector<CountingTrie::Text>& texts) const {
    for (const auto [length, start] : trie_.texts()) {
      texts.push_back({length, length == 0 ? 0 : deepest_[start]});
    }
  }

 private:
  static constexpr CountingTrie::NodeId kAbsent = UINT32_MAX;

  const CountingTrie& trie_;
  std::vector<CountingTrie::NodeId> twins_ = {0};  // Of each node of the sum.
  std::array<CountingTrie::NodeId, 256> children_{};
  // For each of its own nodes, the last twin in the sum.
  std::vector<CountingTrie::NodeId> deepest_ =
      std::vector<CountingTrie::NodeId>(trie_.nodes().size());
};

class SummedCounts final : public CountSource {
 public:
  SummedCounts(const CountingTrie& a, const CountingTrie& b)
      : addends_{Addend(a), Addend(b)} {}

  bool CountFollowers(const CountingTrie& trie, CountingTrie::NodeId node,
                      std::span<uint32_t> counts) override {
    for (Addend& addend : addends_) {
      addend.AddFollowers(node, trie.CandidatesOf(node), counts);
    }
    return true;
  }

  void Branched(size_t candidate) override {
    for (Addend& addend : addends_) addend.Branched(candidate);
  }

  std::vector<CountingTrie::Text> Texts(const CountingTrie&) override {
    std::vector<CountingTrie::Text> texts;
    for (const Addend& addend : addends_) addend.AppendTexts(texts);
    return texts;
  }

 private:
  std::array<Addend, 2> addends_;
};

}  // namespace

absl::StatusOr<CountingTrie> CountingTrie::Merge(const CountingTrie& a,
                                                 const CountingTrie& b) {
  if (uint64_t{a.total()} + b.total() > kMaxTextBytes) {
    return absl::InvalidArgumentError("the texts add up to more than 1 GiB");
  }
  SummedCounts source(a, b);
  return Grow(a.total() + b.total(), source);
}

}  // namespace tally::lab
