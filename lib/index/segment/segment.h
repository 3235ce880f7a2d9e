// A segment: an immutable set of pieces, as a trie or stored as they are.

#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "format/commit.h"
#include "format/segment_tables.h"
#include "format/status.h"
#include "lib/index/segment/trie.h"
#include "lib/index/sort/rows.h"
#include "lib/support/base/buffer.h"
#include "lib/support/io/records.h"

namespace tally {

// Some bytes of one piece.
struct Slice {
  uint32_t piece = 0;
  uint32_t offset = 0;
  uint32_t length = 0;
};

// Where a row stands: after `offset` bytes of a piece, so at the end of a
// match.
struct Position {
  uint32_t piece = 0;
  uint32_t offset = 0;

  friend auto operator<=>(const Position&, const Position&) = default;
};

// Whole lines of one piece, with their terminators. A piece's two ends count as
// the ends of lines.
struct Excerpt {
  uint32_t piece = 0;
  uint32_t offset = 0;
  uint32_t newlines_before = 0;  // In the piece.
  std::string text;

  friend bool operator==(const Excerpt&, const Excerpt&) = default;
};

// How much to take around each hit.
struct Surroundings {
  uint64_t lines_before = 0;
  uint64_t lines_after = 0;
  bool nul_ends_line = false;  // As well as '\n'.
};

// The ways to get from rows to text, from the least set-up to the cheapest
// step.
enum class DecodeStrategy {
  kCoded,     // Walk the coded blocks.
  kExpanded,  // Expand the pages to plain bits, then walk in batches.
  kDecoded,   // Decode every row, then walk links.
};

inline constexpr DecodeStrategy kAllStrategies[] = {DecodeStrategy::kCoded,
                                                    DecodeStrategy::kExpanded,
                                                    DecodeStrategy::kDecoded};

struct ReadOptions {
  std::optional<DecodeStrategy> way;  // The cheapest, if unset.
  int threads = 1;
};

// Texts that were read together.
struct Texts {
  Buffer<char> storage;
  std::vector<std::string_view> views;  // One for each that was asked for.
};

// The bytes that each part of a segment's body takes.
struct SegmentParts {
  uint64_t pages = 0;  // Coded rows, or stored bytes.
  uint64_t counts = 0;
  uint64_t samples = 0;
  uint64_t pieces = 0;
  uint64_t names = 0;
};

// Opening reads the head alone. Other parts are read when first needed, and
// kept while the segment lives. Thread-safe. Any call fails with DataLoss on
// damage, and a forged segment cannot make one crash or run without end.
class Segment {
 public:
  static absl::StatusOr<std::unique_ptr<Segment>> Open(
      std::shared_ptr<const Records> records);
  ~Segment();

  uint32_t piece_count() const;
  uint32_t text_bytes() const;
  // Over all pieces, each once.
  const ByteCounts& byte_counts() const;
  SegmentParts parts() const;
  absl::StatusOr<std::span<const Piece>> Pieces() const;
  // The payload for format::DecodeNames.
  absl::StatusOr<std::string> Names() const;

  // A slice that is a whole piece is checked against its hash.
  absl::StatusOr<Texts> Read(std::span<const Slice> slices,
                             ReadOptions effort = {}) const;
  absl::StatusOr<Texts> ReadPieces(std::span<const uint32_t> pieces,
                                   ReadOptions effort = {}) const;
  // Every piece. The storage holds them end to end.
  absl::StatusOr<Texts> ReadAll(ReadOptions effort = {}) const;

  // Like ReadAll, and also checks that counts, samples and hashes agree with
  // the text.
  absl::StatusOr<Texts> Verify(int threads = 1) const;

  // Null for a stored segment. The three calls after it need a trie, and fail
  // with FailedPrecondition without one.
  const Trie* trie() const;

  // The positions of all the rows of `nodes`, which may overlap; sorted, each
  // once.
  absl::StatusOr<std::vector<Position>> Locate(std::span<const Node> nodes,
                                               ReadOptions effort = {}) const;

  // The lines that hold the last byte of each row of `nodes`, with their
  // surroundings. Sorted; excerpts that would touch or overlap are joined.
  // Lines too long to walk are read in the cheapest way, whichever `effort`
  // names.
  absl::StatusOr<std::vector<Excerpt>> Excerpts(std::span<const Node> nodes,
                                                Surroundings surroundings,
                                                ReadOptions effort = {}) const;

  absl::StatusOr<Rows> DecodeRows(int threads = 1) const;

  // Estimates for planners, in nanoseconds of one core.
  double LocateCost(uint64_t hits, DecodeStrategy way) const;
  double ReadCost(uint64_t bytes, DecodeStrategy way) const;
  DecodeStrategy CheapestToLocate(uint64_t hits) const;
  DecodeStrategy CheapestToRead(uint64_t bytes) const;
  // The most memory that a call in this way takes, its result included.
  uint64_t PeakMemory(DecodeStrategy way) const;

  // What it holds now, and how many pages it has read so far.
  uint64_t cached_bytes() const;
  uint64_t pages_read() const;

 private:
  explicit Segment(std::unique_ptr<const SegmentBody> body);

  const std::unique_ptr<const SegmentBody> body_;
  const Trie trie_;
};

}  // namespace tally
