// Finds the long stretches of a text in a trie, without trying every start.
//
// A stretch that is worth having fills a window of some length. A walk from
// late in the window usually fails within it, and so rules out every start up
// to its own, as a mismatch does in Boyer and Moore's search.

#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "format/status.h"
#include "lib/search/questions/spelled_walk.h"
#include "lib/search/questions/stretches.h"

namespace tally {

struct IndexedStretch {
  uint32_t begin = 0;  // In bytes.
  uint32_t end = 0;
  size_t archive = 0;
  // Where its occurrences end. None if it runs past a newline in a line trie,
  // which can only tell that each of its lines occurs.
  std::vector<Node> nodes = {};

  uint32_t size() const { return end - begin; }
};

// For one thread.
class StretchSearch {
 public:
  // `walk` must outlive the search.
  StretchSearch(SpelledWalk& walk, uint64_t min_length)
      : walk_(walk), min_length_(min_length) {}

  // In order, the stretches of `min_length` bytes that lie in no longer one;
  // or else the first of the longest, if it has `least_longest` bytes.
  absl::StatusOr<std::vector<IndexedStretch>> Find(const SoughtText& text,
                                                   uint32_t least_longest);

 private:
  // The longest stretch from one start, in characters.
  struct Reach {
    size_t begin = 0;
    size_t end = 0;
    std::vector<Node> nodes = {};
  };

  absl::Status Extend(std::u32string_view text, size_t begin, Reach& reach);

  SpelledWalk& walk_;
  const uint64_t min_length_;
  // A running mean of how far walks get by chance.
  double usual_reach_ = 8;
  std::vector<Node> nodes_;
  std::vector<Node> crossed_;
};

}  // namespace tally
