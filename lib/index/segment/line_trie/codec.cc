#include "lib/index/segment/line_trie/codec.h"

#include <algorithm>
#include <limits>
#include <string>
#include <utility>

#include "lib/index/segment/bwt/plain_bwt.h"
#include "lib/index/segment/costs.h"
#include "lib/index/segment/line_trie/filter_lines.h"
#include "lib/index/segment/line_trie/find_lines.h"
#include "lib/index/segment/line_trie/line_map.h"
#include "lib/index/segment/line_trie/read.h"

namespace tally {
namespace {

class LineTrieSegment final : public Segment {
 public:
  explicit LineTrieSegment(std::unique_ptr<const SegmentBody> opened)
      : Segment(std::move(opened)),
        trie_(body()),
        tables_(body()),
        costs_(body()) {}

  const Trie* index() const override { return &trie_; }

  absl::StatusOr<LineRows> DecodeLineRows(int threads) const override {
    ASSIGN_OR_RETURN(const Pages* pages, trie_.GetPages());
    ASSIGN_OR_RETURN(const std::span<const Piece> pieces, Pieces());
    ASSIGN_OR_RETURN(PlainBwt bwt, DecodeBwt(*pages, threads));
    LineRows rows{.bytes = std::move(bwt.bytes),
                  .end_rows = std::move(bwt.end_rows)};
    for (const Piece piece : pieces) rows.lengths.push_back(piece.length);
    return rows;
  }

  absl::StatusOr<format::PieceLines> LinesIn(uint32_t piece) const override {
    ASSIGN_OR_RETURN(const LineMap* map, tables_.GetLines());
    return map->piece_lines()[piece];
  }

  // Row i starts line i, so a few lines need no byte offsets.
  absl::StatusOr<std::string> ReadLines(uint32_t piece, uint32_t begin,
                                        uint32_t end,
                                        ReadOptions options) const override {
    ASSIGN_OR_RETURN(const LineMap* map, tables_.GetLines());
    const uint32_t count = map->piece_lines()[piece].count;
    end = std::min(end, count);
    if (begin >= end) return std::string();
    const uint32_t base = map->LinesOf(piece).begin;
    const LineRange lines = {piece, base + begin, base + end};
    const uint64_t bytes =
        uint64_t{map->pieces()[piece].length} * (end - begin) / count;
    const DecodeStrategy strategy =
        options.strategy.value_or(costs_.Cheapest(bytes, options.memory));
    if (strategy != DecodeStrategy::kDecoded) {
      ASSIGN_OR_RETURN(const Pages* pages, trie_.GetPages());
      ASSIGN_OR_RETURN(
          const Walker walker,
          Walker::For(*pages, strategy, bytes, Directions::kForward, options));
      return WalkLineRange(body(), *map, walker, lines);
    }
    ASSIGN_OR_RETURN(const WindowMap* windows, tables_.GetWindows());
    const LineWindow first =
        windows->Get(windows->HoldingLine(piece, lines.begin));
    const LineWindow last =
        windows->Get(windows->HoldingLine(piece, lines.end - 1));
    return ReadLinesOfSlice(
        {piece, first.offset, last.offset + last.length - first.offset},
        lines.begin - first.lines.begin, end - begin, options);
  }

  double ReadCost(uint64_t bytes, DecodeStrategy strategy) const override {
    return costs_.Walk(bytes, strategy);
  }

  // Once all is decoded, a scan finds the lines sooner than their rows would.
  double FindLinesCost(uint64_t hits, Surroundings surroundings,
                       DecodeStrategy strategy) const override {
    if (strategy == DecodeStrategy::kDecoded) {
      return std::numeric_limits<double>::infinity();
    }
    const double cost =
        costs_.FindLines(hits, StepsToFind(hits, surroundings), strategy);
    if (surroundings.filter == nullptr || strategy != DecodeStrategy::kCoded) {
      return cost;
    }
    return std::min(cost, FilteredSweepCost(hits, surroundings));
  }

  double CountLinesCost(uint64_t hits, DecodeStrategy strategy) const override {
    if (strategy == DecodeStrategy::kDecoded) {
      return std::numeric_limits<double>::infinity();
    }
    return costs_.FindLines(hits, StepsToCount(hits), strategy);
  }

  uint64_t WorkingMemory(DecodeStrategy strategy) const override {
    return costs_.WorkingMemory(strategy);
  }

 private:
  uint64_t StepsToFind(uint64_t hits, Surroundings surroundings) const {
    surroundings.nul_ends_line = false;
    if (surroundings.exact_offsets) {
      // On average a line is a quarter of a window from one of its ends.
      const format::SegmentHead& head = body().head();
      surroundings.lines_before =
          std::min<uint64_t>(surroundings.lines_before, head.string_count());
      surroundings.lines_before +=
          std::min(1U << head.window_shift,
                   head.string_count() / piece_count()) /
          4;
    }
    const uint64_t all = ExcerptBytes(hits, surroundings);
    if (surroundings.filter == nullptr) return all;
    const auto [column, share] = surroundings.filter->sample;
    return std::min<double>(all, all * share + hits * column * (1 - share));
  }

  // The walks that the filter drops pass only the rows of the starts of lines,
  // so they cost that share of what walking their whole lines would.
  double FilteredSweepCost(uint64_t hits, Surroundings surroundings) const {
    const auto [column, share] =
        std::exchange(surroundings.filter, nullptr)->sample;
    const double reach = column * body().head().string_count() / text_bytes();
    const uint64_t dropped = ExcerptBytes(hits, {}) * (1 - share);
    const uint64_t kept = StepsToFind(hits, surroundings) * share;
    const double sweep = reach * costs_.Walk(dropped, DecodeStrategy::kCoded) +
                         costs_.Walk(kept, DecodeStrategy::kCoded);
    // Such a search has threads to spare, which share a sweep but not the
    // making of a table of runs. So beside that it counts as little as half.
    return std::max(sweep / 2, std::min(sweep, costs_.MakeRunTable())) +
           costs_.FindLines(hits, 0, DecodeStrategy::kCoded);
  }

  // On average a hit is in the middle of its line.
  uint64_t StepsToCount(uint64_t hits) const {
    return ExcerptBytes(hits, {}) / 2;
  }

  absl::StatusOr<Walker> WalkerFor(uint64_t steps, ReadOptions options) const {
    ASSIGN_OR_RETURN(const Pages* pages, trie_.GetPages());
    const DecodeStrategy strategy =
        options.strategy.value_or(costs_.Cheapest(steps, /*memory=*/0));
    return Walker::For(*pages, std::min(strategy, DecodeStrategy::kExpanded),
                       steps, Directions::kBoth, options);
  }

  absl::StatusOr<Texts> ReadSlices(std::span<const Slice> slices,
                                   ReadOptions options) const override {
    ASSIGN_OR_RETURN(const Pages* pages, trie_.GetPages());
    return ReadFromLines(*pages, tables_, slices, options);
  }

  absl::StatusOr<std::vector<Excerpt>> FindLinesOfRows(
      std::span<const Node> nodes, Surroundings surroundings,
      ReadOptions options) const override {
    ASSIGN_OR_RETURN(
        const Walker walker,
        WalkerFor(StepsToFind(RowCount(nodes), surroundings), options));
    return ExcerptLines(body(), tables_, walker, nodes, surroundings);
  }

  absl::StatusOr<std::vector<LineCount>> CountLinesOfRows(
      std::span<const Node> nodes, ReadOptions options) const override {
    ASSIGN_OR_RETURN(const Walker walker,
                     WalkerFor(StepsToCount(RowCount(nodes)), options));
    return CountLinesByPiece(body(), tables_, walker, nodes);
  }

  absl::StatusOr<HitSample> SampleRows(std::span<const Node> nodes,
                                       std::span<const LineSlice> slices,
                                       ReadOptions options) const override {
    ASSIGN_OR_RETURN(const Pages* pages, trie_.GetPages());
    ASSIGN_OR_RETURN(const LineMap* map, tables_.GetLines());
    return SampleLineHits(*pages, *map, nodes, slices, options);
  }

  absl::StatusOr<TextCheck> StartVerifying(ReadOptions options) const override {
    ASSIGN_OR_RETURN(const Pages* pages, trie_.GetPages());
    if (options.strategy != DecodeStrategy::kDecoded) {
      RETURN_IF_ERROR(CheckPages(*pages));
    }
    return [this, line_bytes = size_t{0}](const Slice& part,
                                          std::string_view text) mutable {
      if (part.offset == 0) line_bytes = 0;
      while (!text.empty()) {
        const size_t size = std::min(text.find('\n'), text.size() - 1) + 1;
        line_bytes += size;
        if (line_bytes > body().head().longest_line)
          return MisplacedLine(body());
        if (text[size - 1] == '\n') line_bytes = 0;
        text.remove_prefix(size);
      }
      return absl::OkStatus();
    };
  }

  const Trie trie_;
  const LineTrieTables tables_;
  const Costs costs_;
};

}  // namespace

std::unique_ptr<Segment> OpenLineTrie(std::unique_ptr<const SegmentBody> body) {
  return std::make_unique<LineTrieSegment>(std::move(body));
}

}  // namespace tally
