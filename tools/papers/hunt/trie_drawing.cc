#include "tools/papers/hunt/trie_drawing.h"

#include "tools/papers/core/coder.h"

namespace tally::lab {

Drawing DrawTrie(const CountingTrie& trie, PrunedPatterns pruned) {
  const int size = static_cast<int>(trie.nodes().size());
  Drawing drawing;
  drawing.nodes.resize(size);
  drawing.nodes[0].label = std::to_string(trie.total());
  std::vector<std::string> patterns = {""};
  for (int node = 0; node < size; ++node) {
    for (const auto [target, byte] : trie.EdgesOf(node)) {
      const std::string letter = Printable(std::string(1, byte));
      const std::string pattern = patterns[node] + letter;
      const std::string label =
          pattern + "=" + std::to_string(trie.nodes()[target].count);
      if (target == patterns.size()) {  // Nodes are numbered as first reached.
        patterns.push_back(pattern);
        drawing.nodes[target] = {node, label, letter};
      } else if (pruned == PrunedPatterns::kStarred) {
        drawing.nodes.push_back({node, label + "*", letter});
      } else {
        drawing.links.push_back({node, static_cast<int>(target), letter});
      }
    }
    if (pruned == PrunedPatterns::kLinked && node > 0) {
      drawing.links.push_back(
          {node, static_cast<int>(trie.nodes()[node].suffix)});
    }
  }
  return drawing;
}

}  // namespace tally::lab
