// The text that a search needs of some pieces in one segment.

#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string_view>
#include <vector>

#include "lib/search/grep/job.h"
#include "lib/search/grep/plan.h"

namespace tally {

// Whole lines of one piece, as an Excerpt holds them.
struct Passage {
  uint32_t piece = 0;
  uint32_t offset = 0;
  uint32_t newlines_before = 0;
  std::string_view text;
};

// How much is needed of a piece, from the least to the most.
enum class Need {
  kOpening,  // It begins a member, so lines that settle the search are enough.
  kCandidates,
  kWhole,
};

struct WantedPiece {
  uint32_t piece = 0;
  Need need = Need::kOpening;
};

class Passages {
 public:
  // Takes the cheapest route, and gets what it can past damage. `wanted`
  // ascends.
  static Passages Fetch(SearchJob& job, const SegmentPlan& plan,
                        std::vector<WantedPiece> wanted, int threads);

  // Those that have passages or are lost, ascending.
  std::vector<uint32_t> Pieces() const;

  // By offset. Fails if the piece is lost.
  absl::StatusOr<std::span<const Passage>> Of(uint32_t piece) const;

 private:
  class Fetcher;

  std::vector<Passage> passages_;  // By piece and offset.
  std::map<uint32_t, absl::Status> lost_;
  // What the passages point into.
  std::vector<Texts> texts_;
  std::vector<Excerpt> excerpts_;
};

}  // namespace tally
