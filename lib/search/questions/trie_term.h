#pragma once

#include <cstddef>
#include <memory>

#include "lib/search/questions/aggregate.h"
#include "lib/search/questions/text_trie.h"

namespace tally {

class LineJoiner;

// One of the tries whose counts a MergedTrie adds up: a segment's index, or
// else some texts.
struct TrieTerm {
  Weight weight = 0;
  std::shared_ptr<const Segment> segment = {};
  LineJoiner* joiner = nullptr;  // If the index is a line trie.
  TextTrie texts = {};
  size_t depth = 0;  // Of the texts' root, in bytes after the prefix.
};

// A string in one term.
struct TermNode {
  TrieTerm* term = nullptr;
  Node node;
};

}  // namespace tally
