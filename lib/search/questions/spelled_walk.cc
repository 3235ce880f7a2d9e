#include "lib/search/questions/spelled_walk.h"

#include <algorithm>

namespace tally {
namespace {

// A node is large if it has one in so many of the rows.
constexpr uint32_t kLargeNodeShare = 1 << 15;

// One spelling may end with another, as `\"` does with `"`. Nodes that only
// touch stay apart, as the rows after a newline are no part of the others.
void JoinNestedNodes(std::vector<Node>& nodes) {
  std::ranges::sort(nodes, {}, &Node::begin);
  size_t kept = 0;
  for (const Node node : nodes) {
    if (kept > 0 && node.begin < nodes[kept - 1].end) {
      nodes[kept - 1].end = std::max(nodes[kept - 1].end, node.end);
    } else {
      nodes[kept++] = node;
    }
  }
  nodes.resize(kept);
}

}  // namespace

absl::Status SpelledWalk::Step(char32_t character, std::vector<Node>& nodes) {
  if (nodes.size() > 1) RETURN_IF_ERROR(trie_.ExpectChildren(nodes));
  reached_.clear();
  for (const Node node : nodes) {
    if (reached_.size() > most_nodes_) steps_ = -1;
    if (exhausted()) break;
    if (character == kAnyByte) {
      RETURN_IF_ERROR(trie_.Children(node, edges_));
      Spend(1 + static_cast<double>(edges_.size()) / 2);
      for (const Edge& edge : edges_) reached_.push_back(edge.child);
    } else if (spelling_.exact()) {
      ASSIGN_OR_RETURN(const Node child, Child(node, character & 0xFF));
      if (!child.empty()) reached_.push_back(child);
    } else {
      RETURN_IF_ERROR(Branch(node, SpellingsOf(character), 0));
    }
  }
  if (exhausted()) reached_.clear();
  if (reached_.size() > 1) JoinNestedNodes(reached_);
  nodes.swap(reached_);
  return absl::OkStatus();
}

// The likeliest come first, since they often take all of a node's rows: small
// letters, capitals, other bytes, and then the escapes.
std::span<const std::string> SpelledWalk::SpellingsOf(char32_t character) {
  std::vector<std::string>& spellings = spellings_[character];
  if (spellings.empty()) {
    spellings = spelling_.SpellingsOf(character);
    std::ranges::stable_sort(spellings, {}, [](const std::string& text) {
      const uint8_t first = text[0];
      return first == '\\' ? 256 : first < 0x80 ? -first : +first;
    });
  }
  return spellings;
}

absl::StatusOr<Node> SpelledWalk::Child(Node node, uint8_t byte) {
  const bool is_large = node.count() > trie_.Root().end / kLargeNodeShare;
  const std::tuple key(node.begin, node.end, byte);
  if (is_large) {
    const auto known = known_.find(key);
    if (known != known_.end()) return known->second;
  }
  Spend(1);
  ASSIGN_OR_RETURN(const Node child, trie_.Child(node, byte));
  if (is_large && known_.size() < most_nodes_ / 4) known_.emplace(key, child);
  return child;
}

absl::Status SpelledWalk::Branch(Node node,
                                 std::span<const std::string> spellings,
                                 size_t depth) {
  if (spellings[0].size() == depth) {
    reached_.push_back(node);
    spellings = spellings.subspan(1);
  }
  for (uint32_t rows = node.count(); rows > 0 && !spellings.empty();) {
    const char byte = spellings[0][depth];
    size_t alike = 1;
    while (alike < spellings.size() && spellings[alike][depth] == byte) ++alike;
    ASSIGN_OR_RETURN(const Node child, Child(node, byte));
    if (!child.empty()) {
      RETURN_IF_ERROR(Branch(child, spellings.first(alike), depth + 1));
    }
    rows -= std::min(rows, child.count());
    spellings = spellings.subspan(alike);
  }
  return absl::OkStatus();
}

}  // namespace tally
