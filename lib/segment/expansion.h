// Pages as plain bits with running counts, where one level of a step is one
// read of memory.

#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "format/page.h"
#include "format/status.h"
#include "lib/base/buffer.h"
#include "lib/segment/batch.h"
#include "lib/segment/pages.h"

namespace tally {

// Immutable. The bits of all the nodes of all its pages form one sequence, and
// a lane's place is an index in it.
class Expansion {
 public:
  // Expands the pages that are `wanted`.
  static absl::StatusOr<Expansion> Of(const Pages& pages,
                                      const std::vector<bool>& wanted,
                                      int threads);

  // Takes the moving lanes down one level, and the starting ones to the roots
  // of their pages. A lane whose page is not expanded is left starting.
  void Turn(Batch& batch) const;

 private:
  struct [[gnu::packed, gnu::aligned(4)]] Word {
    uint64_t bits;
    uint32_t ones_before;  // In its node.
  };

  // Takes a lane to a node, or to a leaf and so to a row.
  struct Link {
    uint32_t offset = 0;  // Added, modulo 2^32, to the lane's rank.
    uint32_t branch = kNotExpanded;
  };

  // A lower branch is a symbol. A node's is the index of its two links.
  static constexpr uint32_t kNotExpanded = format::kSymbols;
  static constexpr uint32_t kFirstNode = kNotExpanded + 1;

  // Where a page's share of words_ and links_ begins.
  struct Share {
    uint32_t page = 0;
    uint32_t word = 0;
    uint32_t link = kFirstNode;
  };

  struct Kernels;

  absl::Status Expand(Share share, std::vector<uint64_t>& bits);
  absl::StatusOr<Link> LinkToLeaf(uint32_t page, format::Symbol symbol,
                                  uint32_t rows) const;

  const Pages* pages_ = nullptr;
  std::vector<Link> roots_;
  std::vector<Link> links_;
  Buffer<Word> words_;
};

}  // namespace tally
