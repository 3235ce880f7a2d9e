// The suffix array samples of a piece trie, and the newlines between them.

#pragma once

#include <cstdint>
#include <vector>

#include "format/status.h"
#include "lib/index/segment/body.h"
#include "lib/index/segment/bwt/row_index.h"
#include "lib/index/segment/lazy.h"
#include "lib/index/segment/piece_trie/windows.h"

namespace tally {

// Each table is read when first needed, then kept. Thread-safe.
class PieceTrieTables {
 public:
  explicit PieceTrieTables(const SegmentBody& body) : body_(body) {}

  absl::StatusOr<const Windows*> GetWindows() const;
  // Finds the window that ends at a row.
  absl::StatusOr<const RowSet*> GetSampleSet() const;
  // The newlines before each window, then all of them.
  absl::StatusOr<const std::vector<uint32_t>*> GetNewlines() const;

 private:
  const SegmentBody& body_;
  Lazy<Windows> windows_;
  Lazy<RowSet> sample_set_;
  Lazy<std::vector<uint32_t>> newlines_;
};

inline absl::Status MissedSample(const SegmentBody& body) {
  return body.Inconsistent("a walk does not end at its sample");
}

}  // namespace tally
