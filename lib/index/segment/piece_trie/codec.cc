#include "lib/index/segment/piece_trie/codec.h"

#include <algorithm>
#include <string>
#include <utility>

#include "lib/index/segment/bwt/plain_bwt.h"
#include "lib/index/segment/costs.h"
#include "lib/index/segment/piece_trie/excerpts.h"
#include "lib/index/segment/piece_trie/locate.h"
#include "lib/index/segment/piece_trie/read.h"
#include "lib/index/segment/piece_trie/tables.h"

namespace tally {
namespace {

class PieceTrieSegment final : public Segment {
 public:
  explicit PieceTrieSegment(std::unique_ptr<const SegmentBody> opened)
      : Segment(std::move(opened)),
        trie_(body()),
        tables_(body()),
        costs_(body()) {}

  const Trie* index() const override { return &trie_; }

  absl::StatusOr<Rows> DecodeRows(int threads) const override {
    ASSIGN_OR_RETURN(const Pages* pages, trie_.GetPages());
    ASSIGN_OR_RETURN(const Windows* windows, tables_.GetWindows());
    ASSIGN_OR_RETURN(const auto* newlines, tables_.GetNewlines());
    ASSIGN_OR_RETURN(PlainBwt decoded, DecodeBwt(*pages, threads));
    Rows rows{.bytes = std::move(decoded.bytes)};
    for (const Piece piece : windows->pieces()) {
      rows.lengths.push_back(piece.length);
    }
    rows.samples.stride_shift = body().head().stride_shift;
    rows.samples.rows.assign(windows->sample_rows().begin(),
                             windows->sample_rows().end());
    for (uint32_t i = 0; i < windows->count(); ++i) {
      rows.samples.newlines.push_back((*newlines)[i + 1] - (*newlines)[i]);
    }
    if (rows.EndRows() != decoded.end_rows) return MissedSample(body());
    return rows;
  }

  absl::StatusOr<format::PieceLines> LinesIn(uint32_t piece) const override {
    ASSIGN_OR_RETURN(const Windows* windows, tables_.GetWindows());
    ASSIGN_OR_RETURN(const auto* totals, tables_.GetNewlines());
    const Slice last = {piece, windows->pieces()[piece].length - 1, 1};
    ASSIGN_OR_RETURN(const Texts texts, Read({&last, 1}));
    const bool open = texts.views[0] != "\n";
    return format::PieceLines{(*totals)[windows->FirstOf(piece + 1)] -
                                  (*totals)[windows->FirstOf(piece)] + open,
                              open};
  }

  absl::StatusOr<std::string> ReadLines(uint32_t piece, uint32_t begin,
                                        uint32_t end,
                                        ReadOptions options) const override {
    if (begin >= end) return std::string();
    ASSIGN_OR_RETURN(const Windows* windows, tables_.GetWindows());
    ASSIGN_OR_RETURN(const auto* totals, tables_.GetNewlines());
    const auto own = totals->begin() + windows->FirstOf(piece);
    const auto stop = totals->begin() + windows->FirstOf(piece + 1);
    // The window with the piece's nth newline, or else its last.
    const auto holding = [&](uint64_t nth) {
      const auto after = std::lower_bound(own + 1, stop, *own + nth);
      return windows->Get(after - 1 - totals->begin(), piece);
    };
    const Window first = holding(begin);
    const Window last = holding(end);
    return ReadLinesOfSlice(
        {piece, first.offset, last.offset + last.length - first.offset},
        begin - ((*totals)[first.index] - *own), end - begin, options);
  }

  double ReadCost(uint64_t bytes, DecodeStrategy strategy) const override {
    return costs_.Walk(bytes, strategy);
  }

  double LocateCost(uint64_t hits, DecodeStrategy strategy) const override {
    return costs_.Locate(hits, strategy);
  }

  double FindLinesCost(uint64_t hits, Surroundings surroundings,
                       DecodeStrategy strategy) const override {
    const uint64_t bytes = ExcerptBytes(hits, surroundings);
    double reading = ReadCost(bytes, strategy) - ReadCost(0, strategy);
    if (!costs_.WalksToLineEnds(hits, surroundings)) {
      // Hits come in bursts, so they are as likely to share one long line as to
      // need many. Once they are located, those are read in the cheapest way.
      reading = std::min(reading, ReadCost(bytes, CheapestToRead(bytes)) / 2);
    }
    return LocateCost(hits, strategy) + reading;
  }

  uint64_t WorkingMemory(DecodeStrategy strategy) const override {
    return costs_.WorkingMemory(strategy);
  }

 private:
  absl::StatusOr<Texts> ReadSlices(std::span<const Slice> slices,
                                   ReadOptions options) const override {
    ASSIGN_OR_RETURN(const Pages* pages, trie_.GetPages());
    return ReadFromTrie(*pages, tables_, slices, options);
  }

  absl::StatusOr<std::vector<Position>> LocateRows(
      std::span<const Node> nodes, ReadOptions options) const override {
    ASSIGN_OR_RETURN(const Pages* pages, trie_.GetPages());
    return LocateHits(*pages, tables_, nodes, options);
  }

  absl::StatusOr<std::vector<Excerpt>> FindLinesOfRows(
      std::span<const Node> nodes, Surroundings surroundings,
      ReadOptions options) const override {
    ASSIGN_OR_RETURN(const Pages* pages, trie_.GetPages());
    return ExcerptHits(*pages, tables_, nodes, surroundings, options);
  }

  absl::StatusOr<TextCheck> StartVerifying(ReadOptions options) const override {
    ASSIGN_OR_RETURN(const Pages* pages, trie_.GetPages());
    if (options.strategy != DecodeStrategy::kDecoded) {
      RETURN_IF_ERROR(CheckPages(*pages));
    }
    ASSIGN_OR_RETURN(const Windows* windows, tables_.GetWindows());
    ASSIGN_OR_RETURN(const auto* totals, tables_.GetNewlines());
    return [this, windows, totals, seen = uint32_t{0}](
               const Slice& part, std::string_view text) mutable {
      for (uint32_t at = part.offset; !text.empty();) {
        const Window window =
            windows->Get(windows->Holding(part.piece, at), part.piece);
        const uint32_t end = window.offset + window.length;
        const std::string_view within = text.substr(0, end - at);
        seen += std::ranges::count(within, '\n');
        at += within.size();
        text.remove_prefix(within.size());
        if (at == end && seen != (*totals)[window.index + 1]) {
          return body().Inconsistent(
              "the newline counts are not those of the text");
        }
      }
      return absl::OkStatus();
    };
  }

  const Trie trie_;
  const PieceTrieTables tables_;
  const Costs costs_;
};

}  // namespace

std::unique_ptr<Segment> OpenPieceTrie(
    std::unique_ptr<const SegmentBody> body) {
  return std::make_unique<PieceTrieSegment>(std::move(body));
}

}  // namespace tally
