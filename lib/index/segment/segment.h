// A segment: an immutable set of pieces, behind one of the codecs.

#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "format/commit.h"
#include "format/line_tables.h"
#include "format/segment_head.h"
#include "format/segment_tables.h"
#include "format/status.h"
#include "format/time_table.h"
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

// A row's place in the text: after `offset` bytes of a piece. For a match, that
// is its end.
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

// How many lines of one piece hold a hit.
struct LineCount {
  uint32_t piece = 0;
  uint32_t lines = 0;

  friend bool operator==(const LineCount&, const LineCount&) = default;
};

// Whole lines of one piece, which are numbered from 0. `end_line` may be past
// its last.
struct LineSlice {
  Slice bytes;
  uint32_t begin_line = 0;
  uint32_t end_line = 0;
};

// What a few of the hits suggest of them all. By default, that no filter helps.
struct HitSample {
  double column = 0;  // The mean number of bytes from a line's start to a hit.
  double share = 1;   // Of the hits, that lie within the filter.
};

// The lines whose hits are wanted.
struct LineFilter {
  std::vector<LineSlice> slices;  // Ascending and apart.
  HitSample sample;               // For the estimates of costs.
};

// What to take around each hit.
struct Surroundings {
  uint64_t lines_before = 0;
  uint64_t lines_after = 0;
  // Lets an excerpt begin and end at a NUL as well as at '\n'.
  bool nul_ends_line = false;
  // If false, a codec that pays extra for byte offsets may give smaller ones.
  // They are still exact for an excerpt that touches an end of its piece, and
  // still leave a gap between one excerpt and the next.
  bool exact_offsets = true;
  // If set, a codec may leave out the hits in other lines.
  const LineFilter* filter = nullptr;
};

// The ways to get from rows to text, from the least set-up to the cheapest
// step.
enum class DecodeStrategy {
  kCoded,     // Take each LF step through the compressed wavelet trees.
  kExpanded,  // Expand those to bit vectors, or to runs, first.
  kDecoded,   // Invert the whole BWT.
};

inline constexpr DecodeStrategy kAllStrategies[] = {DecodeStrategy::kCoded,
                                                    DecodeStrategy::kExpanded,
                                                    DecodeStrategy::kDecoded};

inline constexpr uint64_t kAnyMemory = std::numeric_limits<uint64_t>::max();

struct ReadOptions {
  // If unset, the cheapest that `memory` allows.
  std::optional<DecodeStrategy> strategy;
  int threads = 1;
  // What the call may hold beside its result, down to a few megabytes. Only a
  // call that is told to use kDecoded goes past it.
  uint64_t memory = kAnyMemory;
};

// Texts that were read together.
struct Texts {
  Buffer<char> storage;
  std::vector<std::string_view> views;  // One for each that was asked for.
};

// The bytes that each part of a segment's body takes.
struct SegmentParts {
  uint64_t pages = 0;  // The coded BWT, or stored bytes.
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
  // Keeps `fetched`, which is what has been fetched of a remote one.
  static absl::StatusOr<std::unique_ptr<Segment>> Open(
      std::shared_ptr<const Records> records, PinnedChunks fetched = {});
  virtual ~Segment();

  // ---- What it holds.

  format::Codec codec() const;
  uint32_t piece_count() const;
  uint32_t text_bytes() const;
  // Over all pieces, each once.
  const ByteCounts& byte_counts() const;
  SegmentParts parts() const;
  absl::StatusOr<std::span<const Piece>> Pieces() const;
  // The payload for format::DecodeNames.
  absl::StatusOr<std::string> Names() const;
  // An entry for each piece, or none if the segment has no table of them.
  absl::StatusOr<std::vector<format::TimeEntry>> Times() const;
  bool has_times() const;

  // ---- Reading.

  // A slice that is a whole piece is checked against its hash.
  absl::StatusOr<Texts> Read(std::span<const Slice> slices,
                             ReadOptions options = {}) const;
  absl::StatusOr<Texts> ReadPieces(std::span<const uint32_t> pieces,
                                   ReadOptions options = {}) const;
  // Every piece. The storage holds them end to end.
  absl::StatusOr<Texts> ReadAll(ReadOptions options = {}) const;

  // Gets a part of slices[index] and its text, which lasts for the call.
  using PartVisitor = std::function<absl::Status(
      size_t index, const Slice& part, std::string_view text)>;
  // Visits the slices in order, each in one or more parts that are cut at any
  // byte, with the text too within options.memory. A whole piece is checked
  // against its hash before its last part is visited.
  absl::Status Stream(std::span<const Slice> slices, ReadOptions options,
                      const PartVisitor& visit) const;

  // In both, `piece` is below piece_count(). A trie answers from its tables; a
  // stored piece is read from its start.
  virtual absl::StatusOr<format::PieceLines> LinesIn(uint32_t piece) const;
  // Those that exist of its lines from `begin` up to `end`, numbered from 0.
  virtual absl::StatusOr<std::string> ReadLines(uint32_t piece, uint32_t begin,
                                                uint32_t end,
                                                ReadOptions options) const;

  // Streams every piece, and also checks that the counts and tables agree with
  // the text.
  absl::Status Verify(ReadOptions options, const PartVisitor& visit) const;

  // ---- Counting and finding.

  // The FM-index, which counts strings and gives their rows. Null if the codec
  // has none: its text must then be scanned, and it has no rows to ask about.
  virtual const Trie* index() const { return nullptr; }

  // The positions of all the rows of `nodes`, which may overlap; sorted, each
  // once. FailedPrecondition unless the codec is kTrie.
  absl::StatusOr<std::vector<Position>> Locate(std::span<const Node> nodes,
                                               ReadOptions options = {}) const;

  // The lines that hold the last byte of each row of `nodes`, with their
  // surroundings. Sorted; excerpts that would touch or overlap are joined.
  // The strategy is only a hint: a piece trie reads very long lines in the
  // cheapest way, and a line trie never inverts its BWT for this.
  absl::StatusOr<std::vector<Excerpt>> FindLines(
      std::span<const Node> nodes, Surroundings surroundings,
      ReadOptions options = {}) const;

  // How many of those lines each piece has, if it has any, without their text.
  // Sorted. Only a newline ends a line. FailedPrecondition unless the codec is
  // kLineTrie.
  absl::StatusOr<std::vector<LineCount>> CountLines(
      std::span<const Node> nodes, ReadOptions options = {}) const;

  // Walks from a few of the rows of `nodes`, if the codec can gain by a filter
  // and they are many.
  absl::StatusOr<HitSample> SampleHits(std::span<const Node> nodes,
                                       std::span<const LineSlice> slices,
                                       ReadOptions options = {}) const;

  // The BWT in plain form. FailedPrecondition unless the codec is kTrie.
  virtual absl::StatusOr<Rows> DecodeRows(int threads = 1) const;

  // Likewise. FailedPrecondition unless the codec is kLineTrie.
  virtual absl::StatusOr<LineRows> DecodeLineRows(int threads = 1) const;

  // ---- Estimates for planners. Costs are in nanoseconds of one core.

  virtual double ReadCost(uint64_t bytes, DecodeStrategy strategy) const = 0;
  // These three are infinite where the codec lacks the call or the strategy.
  virtual double LocateCost(uint64_t hits, DecodeStrategy strategy) const;
  virtual double FindLinesCost(uint64_t hits, Surroundings surroundings,
                               DecodeStrategy strategy) const;
  virtual double CountLinesCost(uint64_t hits, DecodeStrategy strategy) const;

  // What a remote segment adds to those, for a call that gives so much text.
  double FetchCost(uint64_t bytes) const;

  // What a strategy holds beside the result, if it is given all that it wants.
  virtual uint64_t WorkingMemory(DecodeStrategy strategy) const = 0;
  // The same with the result, for reading every piece.
  uint64_t PeakMemory(DecodeStrategy strategy) const;
  // About how much text FindLines gives, and its memory with that text.
  uint64_t ExcerptBytes(uint64_t hits, Surroundings surroundings) const;
  uint64_t ExcerptMemory(uint64_t hits, Surroundings surroundings) const;
  // The most text that it can give, if the codec knows its longest line.
  std::optional<uint64_t> MostExcerptBytes(uint64_t hits,
                                           Surroundings surroundings) const;

  // The strategy that a call takes if it is told none.
  DecodeStrategy CheapestToRead(uint64_t bytes,
                                uint64_t memory = kAnyMemory) const;
  DecodeStrategy CheapestToLocate(uint64_t hits,
                                  uint64_t memory = kAnyMemory) const;

  // ---- Its cache.

  // What it holds now, and how many pages it has read so far.
  uint64_t cached_bytes() const;
  uint64_t pages_read() const;
  // Stops counts in the index from caching pages once it holds this much.
  void LimitPageCache(uint64_t bytes) const;

 protected:
  // Checks a codec's own tables against the parts that Verify streams.
  using TextCheck = std::function<absl::Status(const Slice&, std::string_view)>;

  explicit Segment(std::unique_ptr<const SegmentBody> body);
  const SegmentBody& body() const { return *body_; }

  // Reads `slice`, and gives `count` lines of it after the first `skipped`.
  absl::StatusOr<std::string> ReadLinesOfSlice(Slice slice, uint32_t skipped,
                                               uint32_t count,
                                               ReadOptions options) const;

  // What a codec implements. Slices lie within their pieces, and nodes are
  // ascending, disjoint and not empty. The storage is in the order of the text,
  // and holds no byte twice.
  virtual absl::StatusOr<Texts> ReadSlices(std::span<const Slice> slices,
                                           ReadOptions options) const = 0;
  virtual absl::StatusOr<std::vector<Position>> LocateRows(
      std::span<const Node> nodes, ReadOptions options) const;
  virtual absl::StatusOr<std::vector<Excerpt>> FindLinesOfRows(
      std::span<const Node> nodes, Surroundings surroundings,
      ReadOptions options) const;
  virtual absl::StatusOr<std::vector<LineCount>> CountLinesOfRows(
      std::span<const Node> nodes, ReadOptions options) const;
  virtual absl::StatusOr<HitSample> SampleRows(
      std::span<const Node> nodes, std::span<const LineSlice> slices,
      ReadOptions options) const;
  virtual absl::StatusOr<TextCheck> StartVerifying(
      ReadOptions options) const = 0;

 private:
  absl::Status CheckSlices(std::span<const Slice> slices) const;
  // Both fetch the pages of a remote segment, if that is quicker.
  absl::StatusOr<PinnedChunks> BeforeReading(
      std::span<const Slice> slices) const;
  absl::StatusOr<PinnedChunks> BeforeFinding(std::span<const Node> nodes,
                                             Surroundings surroundings) const;
  absl::StatusOr<std::vector<Node>> CheckedUnion(
      std::span<const Node> nodes) const;

  const std::unique_ptr<const SegmentBody> body_;
};

// How much text to read at once if the whole of a segment does not fit in
// `memory`. Each batch pays a strategy's set-up again, which is small beside
// its steps.
inline uint64_t BatchBytesWithin(uint64_t memory) { return memory / 8 + 1; }

std::vector<Slice> WholePieces(std::span<const Piece> pieces);

}  // namespace tally
