// The counting trie of some texts in memory, sorted only as deep as it is
// walked.

#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "lib/index/segment/trie.h"

namespace tally {

// Holds what follows each occurrence of a prefix, and takes four bytes an
// occurrence besides.
class TextTrie {
 public:
  // Keeps up to `depth` bytes after each occurrence of `prefix` in `text`.
  // Returns false, having kept only some, once it holds more than `most_bytes`,
  // which is less than 4 GiB.
  bool Add(std::string_view text, std::string_view prefix, size_t depth,
           uint64_t most_bytes);

  uint64_t bytes() const;

  // The prefix itself.
  Node Root() const { return {0, static_cast<uint32_t>(starts_.size())}; }

  // As Trie::Children, for a node `depth` bytes below the root. Calls may run
  // at once if neither node lies below the other.
  void Children(Node node, size_t depth, std::vector<Edge>& edges);

 private:
  // The byte at `offset`, or 256 where a text ends.
  unsigned SymbolAt(size_t offset) const {
    return ends_[offset] ? 256 : static_cast<uint8_t>(bytes_[offset]);
  }
  void Keep(std::string_view bytes);

  std::string bytes_;  // Each range that was kept, and a byte for its end.
  std::vector<bool> ends_;
  std::vector<uint32_t> starts_;  // The rows: offsets in `bytes_`.
};

}  // namespace tally
